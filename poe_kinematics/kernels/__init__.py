"""The per-call arithmetic, in Cython. A .pxd states each contract, and the .pyx beside it says how."""
