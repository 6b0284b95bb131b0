"""Equal type hashes prove that the stand-in messages are, on the wire, the real ones."""

import json
import os

import pytest
from ament_index_python.packages import get_package_share_path

JAZZY_HASHES = {
    "tf2_msgs/msg/TFMessage": "e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087",
    "moveit_msgs/srv/GetPositionIK": "054ed6f6f71a09b01b5246c5d80beb4dacc6f444f58df039849c76292933e9e3",
    "moveit_msgs/srv/GetPositionFK": "2f16ec361a135d84b85a29385abeb9eeb025e39c09038bd6b2826645edc7edad",
    "moveit_msgs/srv/GetCartesianPath": "b19f501df5d378141d918199894c3ad24533e76021a880b15dc5d62fec8d7b1a",
}


@pytest.mark.skipif(os.environ.get("ROS_DISTRO", "jazzy") != "jazzy", reason="the hashes are Jazzy's")
@pytest.mark.parametrize("name", JAZZY_HASHES)
def test_type_has_the_published_hash(name):
    package, path = name.split("/", 1)
    description = json.loads((get_package_share_path(package) / f"{path}.json").read_text())
    hashes = {entry["type_name"]: entry["hash_string"] for entry in description["type_hashes"]}
    assert hashes[name] == f"RIHS01_{JAZZY_HASHES[name]}"
