"""An arm among obstacles: shapes, scenes and checks."""
