"""The per-call arithmetic, in Cython. docs/architecture.md maps the files."""
