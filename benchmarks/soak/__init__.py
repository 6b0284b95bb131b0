"""Ten minutes of load on the node, over loopback: python -m benchmarks.soak [SECONDS] [--shared-memory]."""
