"""Kernels for measurements in time."""
