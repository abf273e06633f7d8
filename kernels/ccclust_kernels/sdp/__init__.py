"""The kernels of the semidefinite bound."""
