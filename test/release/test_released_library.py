"""Every name that the manuals of the releases d8f8459 and 16ad9c6 document, with its parameters.

Lines may be added here, and none may change. A call may gain parameters that old programs need not give.
"""

import copy
import inspect
import math
import pickle
from pkgutil import resolve_name

import numpy as np
import pytest
from scipy.spatial import transform

import poe_kinematics
from arms import assert_close, configured
from poe_kinematics import (
    InputError,
    KinematicsError,
    ModelError,
    Status,
    calibration,
    collision,
    motion,
    parallel,
    workspace,
)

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
# What 16ad9c6 added, or gave more parameters.
LATER_CALLS = {
    "Chain.load": (
        lambda source, base=None, tip=None, *, arguments=None, package_paths=(), srdf=None, group=None,
        convention=None, degrees=False, soft_limits=False: ...
    ),
    "Chain.from_urdf": (
        lambda source, base=None, tip=None, *, arguments=None, package_paths=(), srdf=None, group=None,
        soft_limits=False: ...
    ),
    "Chain.with_limits": lambda self, source: ...,
    "Chain.ik_batch": lambda self, targets, seeds=None, threads=None, goal="pose", accept=None: ...,
    "motion.joint_velocity": lambda arm, q, twist, *, goal="pose": ...,
    "motion.plan_cartesian": (
        lambda arm, start, waypoints, goal="pose", accept=None, max_joint_step=math.pi / 4, *,
        path_tolerance=5e-4, blend_radius=0.0, tool_speed=None, max_step=None,
        speed_limits="model", acceleration_limits="model": ...
    ),
    "motion.Trajectory": lambda times, q, velocities, accelerations, fraction, reason: ...,
    "motion.Trajectory.at": lambda self, t, derivative=0: ...,
    "collision.Scene": lambda arm, srdf=None, package_paths=(), link_radius=0.03, margin=0.0: ...,
    "collision.Scene.allow": lambda self, a, b: ...,
    "collision.Scene.distance": lambda self, q, attached=(), positions=None: ...,
    "calibration.calibrate": lambda arm, q, measured, *, only=None: ...,
    "calibration.calibrate_at_points": lambda arm, q, labels, distances=None, *, only=None: ...,
}  # fmt: skip
PROPERTIES = {
    "Chain": "joint_names dof lower upper screws home base_frame tip_frame link_names family "
    "speed_limits acceleration_limits",
    "motion.Scene": "missing obstacles",
    "collision.Scene": "margin",
    "workspace.WorkspaceMap": "dextrous",
    "parallel.StewartPlatform": "joint_names lower upper",
    "parallel.DeltaRobot": "joint_names lower upper",
}
EXPORTS = {
    poe_kinematics: "Chain IkBatch IkResult InputError KinematicsError ModelError Status lie",
    poe_kinematics.lie: "adjoint exp inverse log transform_points",
    motion: "Attached JointPath Manipulability MissingGeometry Scene Shape Tracker follow_path "
    "joint_velocity manipulability mass_matrix Trajectory plan_cartesian",
    collision: "Attached MissingGeometry Scene Shape",
    calibration: "Calibration calibrate calibrate_at_points",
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


@pytest.mark.parametrize(("name", "call"), [*CALLS.items(), *LATER_CALLS.items()])
def test_a_call_takes_what_it_took(name, call):
    then = list(inspect.signature(call).parameters.values())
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


def test_the_scenes_names_are_the_same_in_both_packages():
    for name in EXPORTS[collision].split():
        assert getattr(collision, name) is getattr(motion, name)


def test_the_later_keywords_of_the_solvers():
    tilted = ARM.fk(Q) @ poe_kinematics.lie.exp([0.1, 0, 0, 0, 0, 0])
    room = {"position_tolerance": [1e-4, 1e-4, math.inf], "orientation_tolerance": [0.2, 0.2, 1e-3]}
    for keywords in {"goal": "position_first"}, room:
        found = [
            ARM.ik(tilted, Q, explain=False, **keywords).q,
            ARM.ik_all(tilted, Q, explain=False, **keywords)[0],
            *ARM.ik_batch([tilted], Q, accept=lambda q: True, explain=False, **keywords).q,
            *motion.follow_path(ARM, [tilted], Q, **keywords).q,
        ]
        assert_close(found, [Q] * 4, 2e-3)
        assert_close(motion.Tracker(ARM, lambda t: tilted, **keywords).joint_velocity(Q, 0), 0, 2e-2)
    assert ARM.ik([9, 0, 0], goal="position", explain=False).status == Status.NOT_CONVERGED


def test_joints_by_name_and_a_jacobian_of_many_rows_or_of_a_link():
    named = dict(zip(ARM.joint_names, Q, strict=True)) | {"finger": 1.0}
    assert_close(ARM.ik(ARM.fk(named), named).q, Q)
    assert_close(ARM.jacobian([Q, Q], frame="base", link="tool0"), [ARM.jacobian(named, "base")] * 2)


@pytest.mark.skipif(not hasattr(transform, "RigidTransform"), reason="it came with SciPy 1.16")
def test_a_pose_from_scipy():
    assert_close(ARM.ik(transform.RigidTransform.from_matrix(ARM.fk(Q)), Q).q, Q)


def test_a_trajectory_and_its_keywords():
    end = ARM.fk([0.2, 0.9, 0.3])
    keywords = {key: value for key, value in IK_KEYWORDS.items() if key not in ("timeout", "method")}
    found = motion.plan_cartesian(ARM, Q, [end], "position", **keywords)
    assert isinstance(found, motion.Trajectory)
    assert (found.fraction, found.reason, found.times[0]) == (1, "", 0)
    for derivative, rows in enumerate([found.q, found.velocities, found.accelerations]):
        assert_close(found.at(found.times, derivative), rows, 1e-6)
    assert_close(ARM.fk(found.q[-1])[:3, 3], end[:3, 3], 1e-3)


def test_a_scene_is_copied_and_measured():
    pytest.importorskip("coal")
    scene = collision.Scene(ARM, margin=0.01)
    scene.add("wall", [collision.Shape.plane([1, 0, 0, -2.135])])  # the arm is 2.1 m long, and 0.03 m thick
    copy.copy(scene).remove("wall")
    verdict = scene.checker()([0, 0, 0])
    assert not verdict and "wall" in verdict.reason
    assert scene.distance([0, 0, 0]) == pytest.approx(0.005, abs=1e-5)


@pytest.mark.parametrize("only", [None, "offsets", "tool"])
def test_the_fields_of_a_calibration(only, rng):
    arm, tool = configured("spatial_3r"), poe_kinematics.lie.exp([0, 0, 0, 0.01, 0.02, 0])
    q = rng.uniform(-1.5, 1.5, (20, 3))
    fit = calibration.calibrate(arm, q, arm.fk(q) @ tool, only=only)
    assert isinstance(fit, calibration.Calibration)
    assert_close(fit.T_world_base @ fit.arm.fk(q), arm.fk(q) @ fit.tool, 1e-6)
    assert_close(fit.tool, tool, 1e-6)
    assert (fit.bad_rows, fit.points, fit.before >= 0, fit.after < 1e-6) == ((), {}, True, True)
    assert all(isinstance(words, str) for words in fit.undetermined)
