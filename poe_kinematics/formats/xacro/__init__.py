"""Xacro files. Xacro evaluates expressions, so only a file named *.xacro is ever given to it."""
