"""The tables behind angles.pxd."""

from libc.math cimport asin, cos, cosl, sin, sinl

from .vectors cimport Move

cdef double angle
cdef long double exact
for index in range(BY_ANGLE_COUNT):
    exact = <long double> index / BY_ANGLE_COUNT * (<long double> 6.28125 + 1.9353071795864769e-3)
    BY_ANGLE[index] = Move(<double> exact, <double> cosl(exact), <double> sinl(exact))
for index in range(BY_SINE_COUNT):
    angle = asin(<double> index / BY_SINE_COUNT)
    BY_SINE[index] = Move(angle, cos(angle), sin(angle))
