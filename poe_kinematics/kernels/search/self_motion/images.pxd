# The mirror images of a self-motion, one for each choice of the arm's flips. Image 0 is the curve itself.

from .curve cimport Node
from .lanes cimport Lanes, Layout

cdef enum:
    MAX_IMAGES = 8

ctypedef struct Images:
    const Layout* layout
    int count
    double roughest
    double deviation[MAX_IMAGES]  # of its roughest flip
    Lanes sign, shift  # a flipped joint goes from x to sign · x + shift
    Lanes flipped[MAX_IMAGES]  # 1 for the joints that the image flips, or else 0

# For each image of a point, squared: how far it is from the limits, and how near to the seed its joints
# could be if each moved by REACH, to a legal value.
ctypedef struct Remoteness:
    double excess[MAX_IMAGES]
    double distance[MAX_IMAGES]

cdef extern from *:
    """
    #define REACH 0.5  /* no point of a segment is farther than this from its nearer node */
    """
    const double REACH

# Of the flips that deviate by less than `roughest`.
cdef void find_images(const Layout* layout, double roughest, Images* images) noexcept nogil
# Of each point and its images, one is the original. An arc stays so, except through a singular crossing.
cdef bint is_original(const Images* images, const double* q) noexcept nogil
cdef void measure(const Images* images, const double* point, Remoteness* out) noexcept nogil
# Write that image of the segment that leads to this node: the node before, and then the node.
cdef void mirror(const Images* images, int image, const Node* end, Node* segment) noexcept nogil
