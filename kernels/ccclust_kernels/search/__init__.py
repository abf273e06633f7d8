"""The kernels of the heuristic search."""
