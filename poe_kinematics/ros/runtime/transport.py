"""Keeps a node off Fast DDS's shared memory, which stalls and loses replies once clients have been killed.

A process sends through one segment of 512 kB, and what it sent to a dead client stays there. Fast DDS evicts
only when the sum of the free space is too small, so a 64 kB fragment can find no room, and is dropped with no
error, as is each resend. It also sleeps for a third of a second on a peer that may be dead, holding the lock
that every publisher needs. A segment of 8 MB makes the losses rarer, but ends neither fault.
"""

import os
from collections.abc import Mapping

from rclpy.utilities import get_rmw_implementation_identifier

from poe_kinematics.formats.shipped import shipped_files

_MIDDLEWARE = "RMW_IMPLEMENTATION"
_RANGE, _TRANSPORTS = "ROS_AUTOMATIC_DISCOVERY_RANGE", "FASTDDS_BUILTIN_TRANSPORTS"
_PROFILES = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"  # Fast DDS 2's, and 3's
_OWN_CHOICES = *_PROFILES, _TRANSPORTS, "FASTDDS_ENVIRONMENT_FILE", "ROS2_EASY_MODE"
_OWN_FILES = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"  # in the working directory


def transport_variables(environment: Mapping[str, str]) -> dict[str, str]:
    """What to add to a node's environment. It changes how the node talks, and never to whom."""
    # With no variable, ROS takes whichever middleware is installed.
    middleware = environment.get(_MIDDLEWARE) or get_rmw_implementation_identifier()
    if not middleware.startswith("rmw_fastrtps") or _is_chosen_already(environment):
        return {}
    if _is_plain_localhost(environment) and (profiles := shipped_files("config/fastdds_localhost.xml")):
        # In this range ROS adds shared memory whatever else is set, so a profile has to stand in for it.
        return dict.fromkeys(_PROFILES, str(profiles[0])) | {
            _RANGE: "SYSTEM_DEFAULT",
            _MIDDLEWARE: middleware,  # no other reads the profile, so no other may get that range
            _TRANSPORTS: "SHM",  # counts only if the profile is refused, and then keeps the node local
        }
    return {_TRANSPORTS: "UDPv4"}  # ignored wherever ROS narrows the transports itself


def _is_chosen_already(environment: Mapping[str, str]) -> bool:
    return any(map(environment.get, _OWN_CHOICES)) or (
        environment.get("SKIP_DEFAULT_XML_FILE") != "1" and any(map(os.path.exists, _OWN_FILES))
    )


def _is_plain_localhost(environment: Mapping[str, str]) -> bool:
    return (
        environment.get(_RANGE) == "LOCALHOST"
        and environment.get("ROS_DISTRO") != "humble"  # which has no ranges
        and environment.get("ROS_LOCALHOST_ONLY") != "1"
        and not environment.get("ROS_STATIC_PEERS")
        and not environment.get("ROS_DISCOVERY_SERVER")
    )
