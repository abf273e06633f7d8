"""Kernels for problems with constraints."""
