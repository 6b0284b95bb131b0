"""A serial arm: T(θ) = e^[S1]θ1 … e^[Sn]θn M."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError
from poe_kinematics.formats.any_file import Source, model_from_source
from poe_kinematics.formats.choices import Choices
from poe_kinematics.formats.config import model_from_config
from poe_kinematics.formats.descriptions import model_from_description
from poe_kinematics.formats.dh.rows import model_from_dh
from poe_kinematics.formats.joint_limits import read_joint_limits, with_joint_limits
from poe_kinematics.formats.saving import save_model
from poe_kinematics.formats.tool_offset import with_tool
from poe_kinematics.formats.xacro.arguments import Arguments
from poe_kinematics.ik.accepted import accepted_rows
from poe_kinematics.ik.anatomy import anatomy_of
from poe_kinematics.ik.axis_groups import family_of
from poe_kinematics.ik.batch import solve_batch
from poe_kinematics.ik.configurations import NAMES
from poe_kinematics.ik.goals import POSE
from poe_kinematics.ik.options import Options, Solvers, flag
from poe_kinematics.ik.result import IkBatch, IkResult, Status, explained
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.model.articulated import Articulated, read_only
from poe_kinematics.model.figures import Folders
from poe_kinematics.model.model import Model
from poe_kinematics.model.screws import model_from_screws
from poe_kinematics.model.units import check_units
from poe_kinematics.types import Accept, Array, Joints, Poses

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Chain(Articulated):
    """An arm, from its base to its tip. It is immutable, safe across threads, and picklable.

    >>> import numpy as np
    >>> home = [[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]  # two links of 1 m, along x
    >>> arm = Chain.from_screws([[0, 0, 1, 0, 0, 0], [0, 0, 1, 0, -1, 0]], home)
    >>> arm.family
    'planar 2R'
    >>> arm.fk([0, np.pi / 2])[:3, 3].round(6)
    array([1., 1., 0.])
    >>> np.degrees(arm.ik([1, 1, 0], seed=[1.5, -1.5], goal="position").q).round(6)
    array([ 90., -90.])
    """

    __slots__ = ("_anatomy", "_solvers")

    def __init__(self, model: Model) -> None:
        """Use load, or one of the from_… methods."""
        check_units(model)
        super().__init__(model)
        self._anatomy = anatomy_of(model)
        self._solvers = Solvers(model.joints, self._anatomy)

    @classmethod
    def load(
        cls,
        source: Source,
        base: str | None = None,
        tip: str | None = None,
        *,
        arguments: Arguments | None = None,
        package_paths: Folders = (),
        srdf: str | os.PathLike[str] | None = None,
        group: str | None = None,
        convention: str | None = None,
        degrees: bool = False,
        soft_limits: bool = False,
    ) -> Chain:
        """From a shipped name, a URDF, xacro, MJCF, YAML or DH (CSV) file, or a mujoco.MjModel.

        arguments: of a xacro file, such as {"ur_type": "ur5e"}.
        package_paths: more folders in which to seek what `$(find …)` and package:// name.
        srdf, group: MoveIt's group gives the base and the tip, unless they are given.
        convention, degrees: how to read a DH table. The chain's own angles are always radians.
        soft_limits: keep to those of a URDF's <safety_controller>, which lie inside the hard ones.

        >>> Chain.load("ur5e").dof
        6
        """
        choices = Choices(base, tip, arguments, package_paths, srdf, group, soft_limits, convention, degrees)
        return cls(model_from_source(source, choices))

    @classmethod
    def from_screws(
        cls,
        screws: ArrayLike,
        home: ArrayLike,
        frame: str = "space",
        limits: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> Chain:
        """From one row (ω, v) a joint, in the "space" or "body" frame, and the tip's pose at q = 0."""
        return cls(model_from_screws(screws, home, frame, limits, names))

    @classmethod
    def from_urdf(
        cls,
        source: str | os.PathLike[str],
        base: str | None = None,
        tip: str | None = None,
        *,
        arguments: Arguments | None = None,
        package_paths: Folders = (),
        srdf: str | os.PathLike[str] | None = None,
        group: str | None = None,
        soft_limits: bool = False,
    ) -> Chain:
        """From a .urdf or .xacro file, or XML text. The keywords are load's."""
        choices = Choices(base, tip, arguments, package_paths, srdf, group, soft_limits)
        return cls(model_from_description(source, choices))

    @classmethod
    def from_dh(
        cls,
        rows: Iterable[Any],
        convention: str = "standard",
        limits: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> Chain:
        """From a "standard" or "modified" Denavit–Hartenberg table: one row (a, alpha, d, theta) a joint.

        A fifth entry "P" makes the joint prismatic. A row may also be a mapping with these keys, and `type`.
        """
        return cls(model_from_dh(rows, convention, limits, names))

    @classmethod
    def from_yaml(cls, path: str | os.PathLike[str]) -> Chain:
        """From the file that the node takes."""
        return cls(model_from_config(path, Choices()))

    def with_limits(self, source: str | os.PathLike[str] | Mapping[str, Any]) -> Chain:
        """This arm under MoveIt's joint_limits.yaml, given as a file or as a mapping of the same shape.

        Speeds, accelerations and jerks replace the arm's own. A range of positions can only shrink.

        >>> elbow = {"has_acceleration_limits": True, "max_acceleration": 5, "min_position": 0}
        >>> arm = Chain.load("ur5e").with_limits({"joint_limits": {"elbow_joint": elbow}})
        >>> float(arm.acceleration_limits[2]), float(arm.lower[2])
        (5.0, 0.0)
        """
        return type(self)(with_joint_limits(self._model, read_joint_limits(source)))

    def with_tool(self, T_tip_tool: Poses) -> Chain:
        """This arm with its tip moved to a tool, whose pose is given in the frame of the present tip.

        >>> import numpy as np
        >>> arm, T_tip_torch = Chain.load("ur5e"), np.eye(4)
        >>> T_tip_torch[2, 3] = 0.3
        >>> np.allclose(arm.with_tool(T_tip_torch).home, arm.home @ T_tip_torch)
        True
        """
        return type(self)(with_tool(self._model, T_tip_tool))

    def save(self, path: str | os.PathLike[str]) -> None:
        """As the node's YAML or as a URDF, by the name's ending. `load` gives the same arm back."""
        save_model(self._model, path)

    @property
    def screws(self) -> Array:
        """One row (ω, v) an axis, in the base frame. A mimic joint has a row too."""
        return read_only([axis.screw for axis in self._model.tip.axes])

    @property
    def home(self) -> Array:
        """T_base_tip at q = 0."""
        return read_only(self._model.tip.home)

    @property
    def tip_frame(self) -> str:
        return self._model.tip_frame

    @property
    def family(self) -> str:
        """The geometry in words, such as "6R, spherical wrist, axes 2 and 3 parallel"."""
        return family_of(self._anatomy)

    def configuration(self, q: Joints) -> str:
        """The name of q's branch: "front" or "back", "up" or "down", and "no-flip" or "flip".

        It changes only at a singularity. An arm for which that cannot be promised raises InputError.

        >>> Chain.load("ur5e").configuration([0, -1.2, 1.6, -1.97, -1.57, 0])
        'front up no-flip'
        """
        return NAMES[self._solvers.branches.branch(one_configuration(self, q, "q"))]

    def ik(
        self,
        T_base_tip: Poses,
        seed: Joints | None = None,
        goal: str = "pose",
        accept: Accept | None = None,
        **options: Unpack[Options],
    ) -> IkResult:
        """The solution nearest to the seed, or else the closest attainable configuration and the reason.

        The target may be SciPy's RigidTransform, and the seed a mapping by joint name.
        goal: "pose"; "position", which also takes three numbers; "axis", which frees the roll about z; or
            "position_first", the exact position with the closest orientation.
        accept: is given a q, and returns whether it may be used. The answer is the nearest that it accepts.
        configuration: the name that the answer must have, or some of its words, such as "front up".
        rest: a posture. From the nearest solution, spare joints go as near to it as they can without a jump.
        weights: of the joints' squared distances from the seed.
        locked: joint name → value.
        limits: joint name → (lower, upper), narrower than the arm's own.
        position_tolerance, orientation_tolerance: 1e-5 m and 1e-4 rad; or one for each of the target's axes,
            with inf for a free one. Room beyond the defaults is used only if no exact solution will do.
        timeout: seconds after which a search makes do with what it has.
        method: "auto", "analytic", or "newton" for plain Newton–Raphson from the seed.
        explain: False spares a failure the search for the closest configuration and the reason.
        """
        solvers = self._solvers
        solver = solvers.for_pose if goal is POSE and not options else solvers.with_options(goal, options)
        code, q, position_error, orientation_error, why = solver.nearest(T_base_tip, seed, accept)
        result = IkResult(q, position_error, orientation_error)
        return explained(result, Status(code), why, solver) if code else result

    def ik_all(
        self,
        T_base_tip: Poses,
        seed: Joints | None = None,
        goal: str = "pose",
        accept: Accept | None = None,
        **options: Unpack[Options],
    ) -> Array:
        """(k, n): one row a branch, nearest first. A redundant arm gives a sample. The keywords are ik's."""
        solvers = self._solvers
        solver = solvers.for_pose if goal is POSE and not options else solvers.with_options(goal, options)
        rows = solver.all(T_base_tip, seed)
        if accept is None and not (options and solver.has_preferences):
            return rows
        return accepted_rows(solver, rows, T_base_tip, seed, accept)

    def ik_batch(
        self,
        targets: Poses,
        seeds: Joints | None = None,
        threads: int | None = None,
        goal: str = "pose",
        accept: Accept | None = None,
        *,
        keep_going: bool = False,
        **options: Unpack[Options],
    ) -> IkBatch:
        """ik for each of (N, 4, 4) targets, on all cores. `seeds` is (N, n), or one seed for all.

        With an `accept` other than a scene's checker, it uses one thread.
        keep_going: a row that is no pose or no seed, such as a NaN, is INVALID and does not raise InputError.
        """
        solver = self._solvers.with_options(goal, options)
        return solve_batch(solver, targets, seeds, threads, accept, flag(keep_going, "keep_going"))

    def __repr__(self) -> str:
        return f"<Chain from {self.base_frame!r} to {self.tip_frame!r}: {self.family}>"


# For this package's own use.


def as_chain(arm: object) -> Chain:
    """For what has one tip in mind. A Tree would pass for its first limb."""
    if not isinstance(arm, Chain):
        raise InputError(f"the arm must be a Chain, not {arm!r:.80}")
    return arm


def solver_of(arm: Chain, goal: str, options: Options) -> Solver:
    return as_chain(arm)._solvers.with_options(goal, options)


def has_configurations(arm: Chain) -> bool:
    return not isinstance(arm._solvers.branches_or_refusal, str)
