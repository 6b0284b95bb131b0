from .curve cimport Node
from .layout cimport Layout

# Write the legal configuration nearest the seed on the segment that leads to this node, and return its
# distance, or infinity if there is none within the radius. Joints that do not move are left out of both.
cdef double nearest_on_segment(const Layout* layout, const Node* end, double radius, double* q) noexcept nogil
