"""The analytic candidates: subproblems, closed forms and elimination."""
