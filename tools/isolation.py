"""Keeps the ROS traffic of the tests, the demo and the benchmarks from every other node on the machine.

No domain number can do that, since a robot may use any. But a domain is only a block of UDP ports, and
ordinary nodes use none under 7000. Ours lie below that, on 127.0.0.1, with no multicast. So no ordinary
node sends to a port that we listen on, or listens on one that we send to.
"""

import os
import random
import re
import socket
import tempfile
import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path
from typing import IO

from rclpy.utilities import get_rmw_implementation_identifier

MIDDLEWARE = "rmw_fastrtps_cpp"
LOOPBACK_PROFILE = Path(__file__).parents[1] / "benchmarks/soak/loopback.xml"
DOMAINS = range(102, 171)  # which ROS advises against on Linux, so that a mistake here is still harmless
PORT_BASE, PORTS_PER_DOMAIN = 1500, 32  # Fast DDS also takes single ports from the 400 below the base
PARTICIPANTS = 11  # two ports each. The rest of a block is slack, for a process with several participants
# These add peers or transports, whatever the profile says.
WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS2_EASY_MODE",
    "ROS_LOCALHOST_ONLY",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_STATISTICS",
)


class PrivateDomain:
    """A block of ports that nothing else uses. It is ours for as long as any process holds `claim`."""

    def __init__(self, shared_memory: bool = True) -> None:
        """Before this process's first node: Fast DDS reads its profile once."""
        for variable in WAYS_OUT:
            os.environ.pop(variable, None)
        os.environ.update(
            profile_variables(shared_memory),
            RMW_IMPLEMENTATION=MIDDLEWARE,
            ROS_AUTOMATIC_DISCOVERY_RANGE="SYSTEM_DEFAULT",  # leaves discovery to the profile
            SKIP_DEFAULT_XML_FILE="1",
        )
        if get_rmw_implementation_identifier() != MIDDLEWARE:  # importing rclpy may have chosen already
            raise RuntimeError(f"only Fast DDS is kept from other nodes: set RMW_IMPLEMENTATION={MIDDLEWARE}")
        for number in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
            first = PORT_BASE + PORTS_PER_DOMAIN * number
            self.id, self.ports = number, range(first, first + PORTS_PER_DOMAIN)
            if claim := _bound(first):  # the port for multicast, which DDS therefore leaves alone
                if self._is_silent():
                    self.claim = claim
                    return
                claim.close()
        raise RuntimeError(
            f"all {len(DOMAINS)} private ROS domains are taken; are old test runs still going?"
        )

    def check_joined(self) -> None:
        """Fast DDS falls back on the ordinary ports if it has not taken the profile."""
        if self._is_silent():
            raise RuntimeError("DDS ignored the private ports, so this run could reach other ROS nodes")

    def _is_silent(self) -> bool:
        return all(map(_is_free, self.ports[1:]))


def profile_variables(shared_memory: bool) -> dict[str, str]:
    """Processes in one private domain may differ in this."""
    path = _profile(shared_memory).name
    return {"FASTRTPS_DEFAULT_PROFILES_FILE": path, "FASTDDS_DEFAULT_PROFILES_FILE": path}


def _bound(port: int) -> socket.socket | None:
    listener = socket.socket(type=socket.SOCK_DGRAM)
    try:
        listener.bind(("127.0.0.1", port))
    except OSError:
        listener.close()
        return None
    return listener


def _is_free(port: int) -> bool:
    if listener := _bound(port):
        listener.close()
    return listener is not None


@cache
def _profile(shared_memory: bool) -> IO[str]:
    """The loopback profile, moved to our ports. Shared memory goes by the same port numbers."""
    profiles = ET.fromstring(re.sub(' xmlns="[^"]*"', "", LOOPBACK_PROFILE.read_text("utf-8")))

    def add(path: str, xml: str) -> None:
        profiles.findall(path)[0].append(ET.fromstring(xml))

    layout = {"portBase": PORT_BASE, "domainIDGain": PORTS_PER_DOMAIN, "participantIDGain": 2}
    layout |= {"offsetd0": 0, "offsetd1": 2, "offsetd2": 1, "offsetd3": 3}
    add(".//rtps", f"<port>{''.join(f'<{key}>{value}</{key}>' for key, value in layout.items())}</port>")
    add(".//builtin", f"<mutation_tries>{PARTICIPANTS - 1}</mutation_tries>")  # or it would leave the block
    profiles.findall(".//maxInitialPeersRange")[0].text = str(PORTS_PER_DOMAIN // 2 - 1)
    if shared_memory:
        name = "<transport_id>memory</transport_id>"
        add("transport_descriptors", f"<transport_descriptor>{name}<type>SHM</type></transport_descriptor>")
        add(".//userTransports", name)
    file = tempfile.NamedTemporaryFile("w", suffix=".xml")  # noqa: SIM115 (the cache keeps it until exit)
    file.write(ET.tostring(profiles, encoding="unicode"))
    file.flush()
    return file
