"""Forward kinematics, T(θ) = e^[S1]θ1 … e^[Sn]θn M, and its Jacobians.

If F is a frame whose z is the screw's axis, e^[S]θ = F Z(θ) F⁻¹, where Z turns about z. With the
constant products F⁻¹ F' worked out beforehand, the same T takes half the arithmetic.
"""

cimport numpy as cnp

from .algebra.angles cimport move_by
from .algebra.vectors cimport (
    MAX_TREE_JOINTS, Axis, Move, Pose, Twist, Vec, add, between, compose, cross, frame_on, identity, scale,
    sub, unrotate
)
from .arrays cimport (
    LARGEST_NUMBER, all_within, as_joints, check_count, check_vector, data, load_vec, new_array, read_pose,
    read_vector, store_pose
)
from .interrupts cimport Interrupts, check_interrupts

import numpy as np

from poe_kinematics.errors import InputError, unknown_name

JOINT_LIMIT, TREE_JOINT_LIMIT = MAX_JOINTS, MAX_TREE_JOINTS
cdef dict FRAMES = {"space": SPACE, "body": BODY, "base": BASE}


cdef inline Pose past_joint(const Arm* arm, int i, const Pose* F, Move move) noexcept nogil:
    """From the frame of axis i to that of the next axis, or of the tip."""
    cdef Pose moved = F[0]
    if arm.axes[i].slides:
        moved.p = add(F.p, scale(move.value, F.z))
    else:
        moved.x = add(scale(move.cos, F.x), scale(move.sin, F.y))
        moved.y = sub(scale(move.cos, F.y), scale(move.sin, F.x))
        if arm.axes[i].pitch != 0:
            moved.p = add(F.p, scale(arm.axes[i].pitch * move.value, F.z))
    return compose(&moved, &arm.links[i + 1])


cdef Pose pose_after(const Arm* arm, const Move* moves) noexcept nogil:
    cdef Pose T = arm.links[0]
    cdef int i
    for i in range(arm.axis_count):
        T = past_joint(arm, i, &T, moves[i])
    return T


cdef inline void moves_at(const Arm* arm, const double* q, Move* moves) noexcept nogil:
    cdef int i
    for i in range(arm.axis_count):
        moves[i] = move_by(arm.multiplier[i] * q[arm.driver[i]])


cdef Pose pose_at(const Arm* arm, const double* q) noexcept nogil:
    cdef Move[MAX_JOINTS] moves
    moves_at(arm, q, moves)
    return pose_after(arm, moves)


cdef inline Twist screw_about(const Axis* axis, Vec origin) noexcept nogil:
    """The joint's twist, with v the velocity of the point `origin`."""
    if axis.slides:
        return Twist(Vec(0, 0, 0), axis.w)
    return Twist(axis.w, add(cross(axis.w, sub(origin, axis.point)), scale(axis.pitch, axis.w)))


cdef inline Pose jacobian_from(
    const Arm* arm, Pose T, const double* q, Frame frame, Twist* columns
) noexcept nogil:
    """T is the frame of the first axis."""
    cdef Move[MAX_JOINTS] moves
    cdef Axis[MAX_JOINTS] axes
    cdef Twist screw
    cdef Twist* column
    cdef int i
    moves_at(arm, q, moves)
    for i in range(arm.axis_count):  # each axis is carried along by the joints before it
        axes[i] = Axis(T.z, T.p, arm.axes[i].pitch, arm.axes[i].slides)
        T = past_joint(arm, i, &T, moves[i])

    for i in range(0 if arm.is_direct else arm.dof):
        columns[i] = Twist(Vec(0, 0, 0), Vec(0, 0, 0))
    for i in range(arm.axis_count):
        screw = screw_about(&axes[i], Vec(0, 0, 0) if frame == SPACE else T.p)
        if frame == BODY:
            screw = Twist(unrotate(&T, screw.w), unrotate(&T, screw.v))
        if arm.is_direct:
            columns[i] = screw
            continue
        column = &columns[arm.driver[i]]
        column.w = add(column.w, scale(arm.multiplier[i], screw.w))
        column.v = add(column.v, scale(arm.multiplier[i], screw.v))
    return T


cdef Pose jacobian_at(const Arm* arm, const double* q, Frame frame, Twist* columns) noexcept nogil:
    return jacobian_from(arm, arm.links[0], q, frame, columns)


cdef Pose jacobian_along(const Arm* arm, const double* q, const Pose* axes, Twist* columns) noexcept nogil:
    cdef Pose turned = Pose(axes.x, axes.y, axes.z, Vec(0, 0, 0))
    return jacobian_from(arm, between(&turned, &arm.links[0]), q, BASE, columns)


cdef int check_chain(const Arm* arm) except -1:
    if arm.dof > MAX_JOINTS:
        raise ValueError(f"a chain has at most {JOINT_LIMIT} joints, not {arm.dof}")
    return 0


cdef Frame read_frame(object name) except *:
    if not isinstance(name, str) or name not in FRAMES:
        raise InputError(unknown_name("frame", name, FRAMES))
    return FRAMES[name]


cdef Axis read_axis(object line) except *:
    cdef double[3] direction, point
    read_vector(line.direction, "an axis", 3, 2, direction)
    read_vector(line.point, "a point on an axis", 3, LARGEST_NUMBER, point)
    return Axis(load_vec(direction), load_vec(point), line.pitch, line.slides)


cdef class Kinematics:
    """The pose and the Jacobian of one link. Chain inherits them, which spares each call a Python frame."""

    def __init__(self, lines, drives, home, int dof, names=()):
        """A drive is the joint that moves a line, and its multiplier."""
        if len(lines) > MAX_JOINTS or dof > MAX_TREE_JOINTS or not all([0 <= j < dof for j, _ in drives]):
            raise InputError(f"a chain has at most {JOINT_LIMIT} axes, each driven by one of its joints")
        self.arm.dof, self.arm.axis_count, self.names = dof, len(lines), tuple(names)
        self.arm.is_direct = [tuple(drive) for drive in drives] == [(joint, 1) for joint in range(dof)]
        cdef Pose before = identity(), frame
        cdef Axis axis
        for i, line in enumerate(lines):
            self.arm.axes[i] = axis = read_axis(line)
            self.arm.driver[i], self.arm.multiplier[i] = drives[i]
            frame = frame_on(&axis)
            self.arm.links[i] = between(&before, &frame)
            before = frame
        read_pose(home, "the home pose", &self.arm.home)
        self.arm.links[self.arm.axis_count] = between(&before, &self.arm.home)

    def fk(self, q, link=None):
        """T_base_tip, or T_base_link: (n,) → (4, 4), and (N, n) → (N, 4, 4). q may be a mapping by name."""
        cdef cnp.ndarray rows = as_joints(q, "q", self.names), poses
        if link is not None:
            return self._kinematics_of(link, None if rows is q else q).fk(rows)
        cdef Pose T
        if rows.ndim != 2:
            check_vector(rows, "q", self.arm.dof, LARGEST_NUMBER)
            poses = new_array(2, 4, 4, 0)
            T = pose_at(&self.arm, data(rows))
            store_pose(&T, data(poses))
            return poses

        cdef Py_ssize_t i, count = check_rows(rows, self.arm.dof)
        poses = new_array(3, count, 4, 4)
        cdef double* source = data(rows)
        cdef double* out = data(poses)
        cdef Interrupts interrupts = Interrupts(0, NULL)
        with nogil:
            for i in range(count):
                check_now_and_then(i, &interrupts)
                T = pose_at(&self.arm, source + i * self.arm.dof)
                store_pose(&T, out + 16 * i)
        return poses

    def jacobian(self, q, frame="space", link=None):
        """Of the tip, or of a link: (n,) → (6, n), and (N, n) → (N, 6, n). The rows are (ω, v).

        frame: "space", "body", or "base", which has the base's axes and the velocity of the link's origin.
        """
        cdef cnp.ndarray rows = as_joints(q, "q", self.names), J
        if link is not None:
            return self._kinematics_of(link, None if rows is q else q).jacobian(rows, frame)
        cdef Frame chosen = read_frame(frame)
        cdef int dof = self.arm.dof
        if rows.ndim != 2:
            check_vector(rows, "q", dof, LARGEST_NUMBER)
            J = new_array(2, 6, dof, 0)
            store_jacobian(&self.arm, data(rows), chosen, data(J))
            return J

        cdef Py_ssize_t i, count = check_rows(rows, dof)
        J = new_array(3, count, 6, dof)
        cdef double* source = data(rows)
        cdef double* out = data(J)
        cdef Interrupts interrupts = Interrupts(0, NULL)
        with nogil:
            for i in range(count):
                check_now_and_then(i, &interrupts)
                store_jacobian(&self.arm, source + i * dof, chosen, out + i * 6 * dof)
        return J


def one_configuration(Kinematics arm not None, q, str name):
    """q as a checked (n,) array, in whatever form it was given."""
    cdef cnp.ndarray values = as_joints(q, name, arm.names)
    check_vector(values, name, arm.arm.dof, LARGEST_NUMBER)
    return values


cdef inline int check_now_and_then(Py_ssize_t row, Interrupts* interrupts) except -1 nogil:
    """A row takes hardly longer than a look at the clock."""
    return check_interrupts(interrupts) if row % 1024 == 1023 else 0


cdef Py_ssize_t check_rows(cnp.ndarray rows, int dof) except -1:
    """Their count."""
    if rows.shape[1] != dof:
        raise InputError(f"each row of q must hold {dof} numbers; the shape is {np.shape(rows)}")
    cdef Py_ssize_t i
    cdef Interrupts interrupts = Interrupts(0, NULL)
    check_count(rows.shape[0], "q")
    for i in range(rows.shape[0]):
        check_now_and_then(i, &interrupts)
        if not all_within(data(rows) + i * dof, dof, LARGEST_NUMBER):
            check_vector(rows[i], f"row {i} of q", dof, LARGEST_NUMBER)
    return rows.shape[0]


cdef inline void store_jacobian(const Arm* arm, const double* q, Frame frame, double* J) noexcept nogil:
    cdef Twist[MAX_TREE_JOINTS] columns
    cdef int row, joint
    jacobian_at(arm, q, frame, columns)
    for joint in range(arm.dof):
        for row in range(6):
            J[row * arm.dof + joint] = (<double*> &columns[joint])[row]
