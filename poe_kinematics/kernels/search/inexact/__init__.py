"""Where no exact solution will do: the least error, and the room that the tolerances give."""
