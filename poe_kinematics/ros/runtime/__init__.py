"""What any node needs: the process, its threads, its parameters and its diagnostics."""
