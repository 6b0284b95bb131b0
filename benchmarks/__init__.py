"""Timings beside the peers: python -m benchmarks. docs/benchmarks.md has the method and the figures."""
