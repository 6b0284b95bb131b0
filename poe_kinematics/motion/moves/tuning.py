"""Every number that the planner of moves is tuned by. Distances in joint space are weighted as ik's are."""

from typing import NamedTuple


class Tuning(NamedTuple):
    # Metres beyond the margins. A way keeps `clearance`, but only half of what a pair has at its ends.
    # Its corners may use half of that again.
    clearance: float = 3e-3
    least_clearance: float = 2e-4  # enough for the final proof, and all that a straight move needs
    stray: float = 5e-4  # metres by which timing may leave the curve
    filter_stride: float = 0.04  # radians between the search's questions to a filter; half that in metres

    seeds: int = 12  # from which ik looks for more goals, where a sample of the solutions has none
    tree_seeds: int = 8  # from which the solutions of a tree are sampled
    straight_goals: int = 16  # the nearest, to which a straight line is tried

    # The search. Each new one has twice the turns and the goals of the last, and less clearance.
    turns: int = 250
    most_turns: int = 32_000
    goals: int = 3  # the nearest, since the way to a far one is seldom short
    narrowing: float = 0.7
    step: float = 0.8
    levelled_step: float = 0.3
    local_share: float = 0.8  # of the samples, which are drawn near a node
    local_radius: float = 4.0
    probes: int = 24  # configurations that show whether a levelling suits the filters

    # Further searches, for goals that might be reached by a way that is so much shorter.
    second_thoughts: int = 2
    worthwhile: float = 0.85
    second_turns: int = 100

    # Shortening.
    shortcuts: int = 30
    least_gain: float = 0.015  # of the length, for a shortcut to be tried
    whole_share: float = 0.2  # of the shortcuts, which move all the joints
    snap: float = 0.5  # of their ends, which are at corners

    # The curve that is timed.
    spans: int = 120
    corner_spans: int = 6  # at least


TUNING = Tuning()
