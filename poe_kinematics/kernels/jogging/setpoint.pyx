"""The commands as positions: the sum of the velocities.

The readings never go into the sum. An arm that hangs a little under its setpoint would sink to the floor.
"""

from libc.math cimport exp, fabs

from .task cimport largest

cdef double LEASH = 0.05  # radians that the setpoint may lead the arm by, beyond what a lag explains
cdef double LAG = 0.3  # seconds
cdef double SETTLING = 1  # seconds
cdef double MOVED = 0.005  # radians from where the arm had settled


cdef void anchor(Setpoint* setpoint, int dof, const double* measured) noexcept nogil:
    cdef int j
    for j in range(dof):
        setpoint.q[j] = measured[j]
    setpoint.rested, setpoint.is_valid = 0, True


cdef void move_setpoint(
    Setpoint* setpoint, int dof, const Bounds* bounds, const double* measured, const double* velocity,
    double elapsed
) noexcept nogil:
    cdef double fastest = largest(velocity, dof), lead, lowest, highest
    cdef int j
    setpoint.trail = setpoint.trail * exp(-elapsed / LAG) + fastest * elapsed
    setpoint.rested, setpoint.is_valid = 0 if fastest else setpoint.rested + elapsed, True
    cdef double leash = LEASH + setpoint.trail
    for j in range(dof):
        # These only hold it back: it never moves against the command.
        lowest = min(max(measured[j] - leash, bounds.lower[j]), setpoint.q[j])
        highest = max(min(measured[j] + leash, bounds.upper[j]), setpoint.q[j])
        setpoint.q[j] = min(max(setpoint.q[j] + elapsed * velocity[j], lowest), highest)
        lead = setpoint.q[j] - measured[j]
        if setpoint.rested < SETTLING:
            setpoint.sag[j] = lead
        if not fastest and (fabs(lead) > leash or fabs(lead - setpoint.sag[j]) > MOVED + setpoint.trail):
            setpoint.is_valid = False
