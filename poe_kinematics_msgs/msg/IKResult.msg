# What became of one target of a SolveIK request.

uint8 SOLVED=0
uint8 OUT_OF_REACH=1      # no joint values reach the target, even without limits
uint8 OUTSIDE_LIMITS=2    # only joint values beyond the limits reach it
uint8 OUTSIDE_SUBSPACE=3  # the arm has too few joints to take this pose
uint8 IN_COLLISION=4      # every solution collides
uint8 REJECTED=5          # every solution breaks a constraint, or is in another configuration
uint8 NOT_CONVERGED=6     # the search found nothing, though a solution may exist
uint8 INVALID=7           # only in the library: here, a bad target is an error of the whole request
uint8 status

# The status in words, with the joint or the distance at fault. Empty when solved.
string reason

# Solved: the solution nearest to the seed. Otherwise: the closest that the arm gets to the target.
# Always inside the limits, in the order of the reply's joint_names.
# A parallel mechanism that cannot take the pose leaves it empty, and the errors infinite.
float64[] positions

# How far `positions` leaves the link from the target, in metres and radians.
float64 position_error
float64 orientation_error

# If the request set all_solutions: one entry for each branch, nearest to the seed first.
Configuration[] solutions

# Solved: the name of the branch of `positions`, such as "front up no-flip", if the arm has such names.
string configuration
