class Screen:
    dof: int
