"""Every name that the manual of release d8f8459 documents, with its parameters.

Lines may be added here, and none may change. A call may gain parameters that old programs need not give.
"""

import inspect
import math
import pickle
from pkgutil import resolve_name

import numpy as np
import pytest

import poe_kinematics
from arms import assert_close, configured
from poe_kinematics import InputError, KinematicsError, ModelError, Status, motion, parallel, workspace

# Each lambda stands for a signature: the parameters' names, order and defaults.
CALLS = {
    "Chain.from_screws": lambda screws, home, frame="space", limits=None, names=None: ...,
    "Chain.from_urdf": lambda source, base=None, tip=None: ...,
    "Chain.from_dh": lambda rows, convention="standard", limits=None, names=None: ...,
    "Chain.from_yaml": lambda path: ...,
    "Chain.ik": lambda self, T_base_tip, seed=None, goal="pose", accept=None: ...,
    "Chain.ik_all": lambda self, T_base_tip, seed=None, goal="pose", accept=None: ...,
    "Chain.ik_batch": lambda self, targets, seeds=None, threads=None, goal="pose": ...,
    "lie.exp": lambda twist: ...,
    "lie.log": lambda T: ...,
    "lie.inverse": lambda T_a_b: ...,
    "lie.adjoint": lambda T_a_b: ...,
    "lie.transform_points": lambda T_a_b, points_in_b: ...,
    "motion.joint_velocity": (
        lambda arm, q, twist, frame="body", weights=None, *,
        null_space=None, null_gain=1.0, speed_limits=None, horizon=None: ...
    ),
    "motion.Tracker": lambda arm, trajectory, gain=10.0: ...,
    "motion.Tracker.joint_velocity": lambda self, q, t: ...,
    "motion.manipulability": lambda arm, q, part="all": ...,
    "motion.Manipulability": lambda volume, condition, least: ...,
    "motion.mass_matrix": lambda arm, q: ...,
    "motion.follow_path": (
        lambda arm, poses, start=None, goal="pose", accept=None, max_joint_step=math.pi / 4: ...
    ),
    "motion.JointPath": lambda q, fraction, reason: ...,
    "motion.Scene": lambda arm, srdf=None, package_paths=(), link_radius=0.03: ...,
    "motion.Scene.add": lambda self, name, shapes: ...,
    "motion.Scene.remove": lambda self, name: ...,
    "motion.Scene.checker": lambda self, attached=(), positions=None: ...,
    "motion.Attached": lambda name, link, shapes, touch_links=(): ...,
    "motion.Shape.box": lambda size_xyz, pose=None: ...,
    "motion.Shape.sphere": lambda radius, pose=None: ...,
    "motion.Shape.cylinder": lambda radius, length, pose=None: ...,
    "motion.Shape.cone": lambda radius, length, pose=None: ...,
    "motion.Shape.capsule": lambda radius, length, pose=None: ...,
    "motion.Shape.mesh": lambda vertices, triangles, pose=None: ...,
    "motion.Shape.plane": lambda coefficients_abcd, pose=None: ...,
    "motion.Shape.moved": lambda self, T: ...,
    "workspace.is_reachable": lambda arm, point: ...,
    "workspace.dexterity": lambda arm, point, orientations=None, goal="pose": ...,
    "workspace.is_dextrous": lambda arm, point, orientations=None, goal="pose": ...,
    "workspace.map_workspace": (
        lambda arm, x, y, z, orientations=None, goal="pose", executor=None, progress=None: ...
    ),
    "workspace.WorkspaceMap": lambda x, y, z, reachable, dexterity, orientations, goal, frame: ...,
    "workspace.WorkspaceMap.save": lambda self, path: ...,
    "workspace.WorkspaceMap.load": lambda path: ...,
    "workspace.WorkspaceMap.plot": lambda self: ...,
    "parallel.StewartPlatform": lambda base_anchors, platform_anchors, limits=None, names=None: ...,
    "parallel.StewartPlatform.ik": lambda self, pose: ...,
    "parallel.StewartPlatform.fk": lambda self, lengths, seed_pose=None: ...,
    "parallel.StewartPlatform.jacobian": lambda self, pose: ...,
    "parallel.StewartPlatform.singularity_margin": lambda self, pose: ...,
    "parallel.DeltaRobot": (
        lambda base_radius, platform_radius, upper_arm, forearm, limits=None, names=None: ...
    ),
    "parallel.DeltaRobot.ik": lambda self, target: ...,
    "parallel.DeltaRobot.fk": lambda self, angles: ...,
}  # fmt: skip
PROPERTIES = {
    "Chain": "joint_names dof lower upper screws home base_frame tip_frame link_names family",
    "motion.Scene": "missing obstacles",
    "workspace.WorkspaceMap": "dextrous",
    "parallel.StewartPlatform": "joint_names lower upper",
    "parallel.DeltaRobot": "joint_names lower upper",
}
EXPORTS = {
    poe_kinematics: "Chain IkBatch IkResult InputError KinematicsError ModelError Status lie",
    poe_kinematics.lie: "adjoint exp inverse log transform_points",
    motion: "Attached JointPath Manipulability MissingGeometry Scene Shape Tracker follow_path "
    "joint_velocity manipulability mass_matrix",
    parallel: "DeltaRobot StewartPlatform Unattainable",
    workspace: "WorkspaceMap dexterity is_dextrous is_reachable map_workspace",
}
IK_KEYWORDS = {
    "weights": [1, 2, 1],
    "locked": {"wrist": 0.3},
    "limits": {"elbow": (0, 2)},
    "position_tolerance": 1e-4,
    "orientation_tolerance": 1e-3,
    "timeout": 10,
    "method": "analytic",
}
ARM, Q = configured("planar_3r"), [0.1, 0.8, 0.3]


@pytest.mark.parametrize("name", CALLS)
def test_a_call_takes_what_it_took(name):
    then = list(inspect.signature(CALLS[name]).parameters.values())
    now = inspect.signature(resolve_name(f"poe_kinematics:{name}")).parameters
    for place, old in enumerate(then):
        new = now[old.name]
        assert old.default in (old.empty, new.default)
        if old.kind != old.KEYWORD_ONLY:
            assert (list(now).index(old.name), new.kind) == (place, old.kind)
    for new in (now[key] for key in now.keys() - {old.name for old in then}):
        assert new.default is not new.empty or new.kind == new.VAR_KEYWORD


@pytest.mark.parametrize("name", PROPERTIES)
def test_a_class_has_its_properties(name):
    for each in PROPERTIES[name].split():
        assert inspect.isdatadescriptor(resolve_name(f"poe_kinematics:{name}.{each}"))


@pytest.mark.parametrize("package", EXPORTS, ids=lambda package: package.__name__)
def test_a_package_exports_its_names(package):
    assert set(EXPORTS[package].split()) <= set(package.__all__) <= set(dir(package))


def test_the_compiled_calls_which_have_no_signature_to_read():
    assert_close(ARM.fk(q=Q, link=None), ARM.fk(Q, "tool0"))
    assert_close(ARM.jacobian(q=Q), ARM.jacobian(Q, "space"))
    assert [ARM.jacobian(Q, frame=frame).shape for frame in ("body", "base")] == [(6, 3)] * 2


@pytest.mark.parametrize("goal", ["pose", "position", "axis"])
def test_the_keywords_of_the_solvers_and_their_results(goal):
    target = ARM.fk(Q)
    result = ARM.ik(target, goal=goal, **IK_KEYWORDS)
    assert isinstance(result, poe_kinematics.IkResult)
    assert (bool(result), result.success, result.status, result.reason) == (True, True, Status.SOLVED, "")
    batch = ARM.ik_batch([target], goal=goal, **IK_KEYWORDS)
    assert isinstance(batch, poe_kinematics.IkBatch)
    assert (batch.success.tolist(), batch.status.tolist()) == ([True], [Status.SOLVED])
    for each in result, batch:
        assert_close(np.ravel([each.position_error, each.orientation_error]), 0)
    path = motion.follow_path(ARM, [target], goal=goal, **IK_KEYWORDS)
    assert_close([result.q, *batch.q, *ARM.ik_all(target, goal=goal, **IK_KEYWORDS), *path.q], [Q] * 4)


@pytest.mark.parametrize("method", ["auto", "analytic", "newton"])
def test_the_methods(method):
    assert_close(ARM.ik(ARM.fk(Q), [0, 1, 0], method=method).q, Q)


def test_the_trackers_keywords_are_those_of_joint_velocity():
    tracker = motion.Tracker(ARM, lambda t: ARM.fk(Q), speed_limits=0.25)
    assert np.abs(tracker.joint_velocity([0, 1, 0], 0)).max() == pytest.approx(0.25)


def test_the_statuses_keep_their_numbers():
    names = "SOLVED OUT_OF_REACH OUTSIDE_LIMITS OUTSIDE_SUBSPACE IN_COLLISION REJECTED NOT_CONVERGED"
    assert [Status[name] for name in names.split()] == list(range(7))


def test_the_errors_are_caught_as_they_were():
    for error in ModelError, InputError:
        assert issubclass(error, KinematicsError) and issubclass(error, ValueError)
    assert issubclass(motion.MissingGeometry, KinematicsError)
    with pytest.raises(InputError) as caught:
        parallel.DeltaRobot(0.2, 0.05, 0.3, 0.7).ik([0, 0, -2])
    assert (type(caught.value), caught.value.status) == (parallel.Unattainable, Status.OUT_OF_REACH)


def test_a_chain_can_be_pickled():
    assert_close(pickle.loads(pickle.dumps(ARM)).fk(Q), ARM.fk(Q), 0)
