class CompiledFilter:
    dof: int
