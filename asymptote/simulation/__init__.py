"""A model's `[process]`, run exactly on a graph. Only `kernel` needs Numba."""
