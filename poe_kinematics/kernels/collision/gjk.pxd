from ..algebra.vectors cimport Vec
from .convex cimport Convex

# The distance between two pieces that are given in one frame, to a nanometre. Neither is a plane.
# It stops early with a figure of `far` or more, or of `near` or less, once that side is proved.
# If rounding stops it short, the figure is too low, but above `near`. Depth is measured only
# as far as the radii of spheres and capsules go, so `near` plus those must be a nanometre or more.
# Unless `b_later` is NULL, it is b at another pose, and b stands for the convex hull of the two.
# `apart` is set to the way from b's core to a's, between the nearest points that were found.
cdef double convex_distance(
    const Convex* a, const Convex* b, const Convex* b_later, double near, double far, Vec* apart
) noexcept nogil
