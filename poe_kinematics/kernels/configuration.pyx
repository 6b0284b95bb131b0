"""Which of its eight branches an arm is on: the signs of three volumes. ik/branches.py chooses them."""

from .algebra.angles cimport move_by
from .algebra.vectors cimport Pose, add, compose, cross, dot, identity, motion, rotate, scale, sub
from .arrays cimport LARGEST_NUMBER, load_vec, read_vector
from .compiled_filter cimport ACCEPTED, REFUSED, Verdict
from .forward cimport read_axis

cdef double ROUNDING = 1e-12  # so that noise does not name an arm that is exactly at a singularity


cdef inline double volume(const Corner* c) noexcept nogil:
    """The determinant of four homogeneous points. It is positive for the origin, x, y and z."""
    cdef Vec first = sub(scale(c[0].weight, c[1].point), scale(c[1].weight, c[0].point))
    cdef Vec second = sub(scale(c[2].weight, c[3].point), scale(c[3].weight, c[2].point))
    return dot(first, cross(c[2].point, c[3].point)) + dot(second, cross(c[0].point, c[1].point))


cdef class Branches:
    def __init__(self, lines, tetrahedra, sizes=(1, 1, 1)):
        """A tetrahedron is four corners (homogeneous point at q = 0, how many joints move it)."""
        cdef double[4] point
        for j in range(6):
            self.axes[j] = read_axis(lines[j])
        for i in range(3):
            self.sizes[i] = sizes[i]
            for j in range(4):
                coordinates, joints = tetrahedra[i][j]
                read_vector(coordinates, "a corner", 4, LARGEST_NUMBER, point)
                self.corners[i][j] = Corner(load_vec(point), point[3], range(6).index(joints))

    cdef void measure(self, const double* q, double* volumes) noexcept nogil:
        cdef Pose[6] links
        cdef Pose step
        cdef Corner[4] moved
        cdef const Pose* link
        cdef int i, j
        links[0] = identity()
        for j in range(5):
            step = motion(&self.axes[j], move_by(q[j]))
            links[j + 1] = compose(&links[j], &step)
        for i in range(3):
            for j in range(4):
                moved[j] = self.corners[i][j]
                link = &links[moved[j].joints]
                moved[j].point = add(rotate(link, moved[j].point), scale(moved[j].weight, link.p))
            volumes[i] = volume(moved) / self.sizes[i]

    cdef int branch_at(self, const double* q) noexcept nogil:
        cdef double[3] volumes
        self.measure(q, volumes)
        cdef bint is_back = volumes[0] < -ROUNDING
        # Reaching over backwards turns the bend of the elbow upside down.
        cdef bint is_down = (-volumes[1] if is_back else volumes[1]) < -ROUNDING
        return is_back | is_down << 1 | (volumes[2] < -ROUNDING) << 2

    def volumes(self, q):
        cdef double[6] joints
        cdef double[3] volumes
        read_vector(q, "q", 6, LARGEST_NUMBER, joints)
        self.measure(joints, volumes)
        return volumes[0], volumes[1], volumes[2]

    def branch(self, q):
        cdef double[6] joints
        read_vector(q, "q", 6, LARGEST_NUMBER, joints)
        return self.branch_at(joints)


cdef class BranchFilter(CompiledFilter):
    def __init__(self, Branches branches not None, int asked, int wanted):
        self.dof, self.branches, self.asked, self.wanted = 6, branches, asked, wanted

    cdef Verdict verdict(self, const double* q) noexcept nogil:
        return ACCEPTED if self.branches.branch_at(q) & self.asked == self.wanted else REFUSED
