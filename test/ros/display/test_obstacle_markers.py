"""~/obstacles, as RViz receives it."""

import numpy as np
import pytest
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive
from visualization_msgs.msg import Marker, MarkerArray

from poe_kinematics.ros.display.obstacle_markers import MOST_POINTS, MOST_SHAPES

from ..oracle import NEARBY, NOW, assert_close, fk, matrix
from ..scene.obstacle_client import World, at, box
from .test_markers import points, rviz_displays, shown
from .test_solid_markers import extent, hill

T_TORSO_FLOOR = fk(NOW, "floor", "torso")


class Watcher(World):
    def __init__(self, probe):
        super().__init__(probe)
        self.messages = probe.listen(MarkerArray, rviz_displays()["Obstacles"]["Topic"]["Value"])

    def wait_for(self, count, namespace="obstacles"):
        self.probe.wait_until(lambda: len(shown(self.messages, namespace)) == count)
        return shown(self.messages, namespace)


@pytest.fixture(scope="module")
def watcher(lifted_arm):
    return Watcher(lifted_arm)


@pytest.fixture(autouse=True)
def clear_afterwards(watcher):
    yield
    watcher.send(CollisionObject(operation=CollisionObject.REMOVE))
    watcher.wait_for(0)
    assert "Traceback" not in watcher.probe.log


def test_each_solid_is_drawn_where_it_is_and_a_lost_one_not_at_all(watcher):
    sizes = {SolidPrimitive.BOX: [1.0, 2.0, 3.0], SolidPrimitive.CYLINDER: [3.0, 0.5]}
    solids = [SolidPrimitive(type=kind, dimensions=dimensions) for kind, dimensions in sizes.items()]
    watcher.send(box([0, 0, 0], "nowhere", "lost"))
    watcher.send(
        CollisionObject(
            id="things",
            pose=at([5, 0, 0]),
            primitives=solids,
            primitive_poses=[at([0, 1, 0]), at([0, 2, 0])],
            planes=[Plane(coef=[0.0, 0.0, 1.0, 0.5])],
        )
    )
    cube, cylinder, _ = markers = watcher.wait_for(3)
    assert (cube.type, extent(cube)) == (Marker.CUBE, [1, 2, 3])
    assert (cylinder.type, extent(cylinder)) == (Marker.CYLINDER, [1, 1, 3])
    assert {marker.header.frame_id for marker in markers} == {"torso"}
    for marker, position in zip(markers, [[5, 1, 0], [5, 2, 0], [5, 0, -0.5]], strict=True):
        assert_close(matrix(marker.pose)[:, 3], T_TORSO_FLOOR @ [*position, 1])


def test_a_large_mesh_is_coarser_and_not_sent_again_for_a_box_that_moves(watcher):
    vertices, triangles = hill(60)
    mesh = Mesh(
        vertices=[at(vertex).position for vertex in vertices],
        triangles=[MeshTriangle(vertex_indices=corners) for corners in triangles.tolist()],
    )
    watcher.send(CollisionObject(id="hill", meshes=[mesh]))
    (marker,) = watcher.wait_for(1)
    assert marker.type == Marker.TRIANGLE_LIST
    assert MOST_POINTS / 4 < len(points(marker)) <= MOST_POINTS < triangles.size

    count = len(watcher.messages)
    for x in range(1, 6):
        watcher.send(box([x, 0, 0], "torso"))
        watcher.probe.wait_until(lambda x=x: round(watcher.wait_for(2)[1].pose.position.x) == x)
    resent = [marker for message in watcher.messages[count:] for marker in message.markers if marker.points]
    assert len(resent) <= 1  # the whole picture may have been due


def test_what_the_tool_holds_rides_on_its_frame(watcher):
    probe = watcher.probe
    publisher = probe.connect(AttachedCollisionObject, "attached_collision_object")
    for link in "camera", "link3":
        publisher.publish(AttachedCollisionObject(link_name=link, object=box([0, 0, 0], link, link)))
    on_camera, _ = watcher.wait_for(2, "attached")
    assert (on_camera.header.frame_id, on_camera.frame_locked) == ("tool_poe", True)
    assert_close(matrix(on_camera.pose), fk(NOW, "camera", "tool"))

    probe.move_to(NEARBY, NEARBY.values())
    elbow = fk(NEARBY, "link3", "torso")
    probe.wait_until(lambda: np.allclose(matrix(watcher.wait_for(2, "attached")[1].pose), elbow))
    publisher.publish(AttachedCollisionObject(object=CollisionObject(operation=CollisionObject.REMOVE)))
    watcher.wait_for(0, "attached")
    watcher.wait_for(2)


def test_only_so_many_shapes_are_drawn(watcher):
    crowd = box([0, 0, 0])
    crowd.primitives = [*crowd.primitives] * (MOST_SHAPES + 1)
    watcher.send(crowd)
    watcher.wait_for(MOST_SHAPES)
    assert f"shows only the first {MOST_SHAPES} shapes" in watcher.probe.log
