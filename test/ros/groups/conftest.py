import pytest
from moveit_msgs.msg import CollisionObject

from ..scene.obstacle_client import removal
from ..scene.scene_client import held, scene
from .two_arms import running

LIMITS = {
    "limits": {"right_j6": [-1.0, 1.0]},
    "robot_description_planning": {"joint_limits": {"right_j1": {"max_velocity": 0.25}}},
}


@pytest.fixture(scope="package")
def whole_robot(tmp_path_factory):
    with running(tmp_path_factory.mktemp("groups"), **LIMITS) as cell:
        yield cell


@pytest.fixture
def cell(whole_robot):
    """A node that has no arm of its own, with an empty scene."""
    let_go = held(CollisionObject(operation=CollisionObject.REMOVE), "")
    assert whole_robot.apply(scene(removal(""), attached=[let_go]))
    return whole_robot
