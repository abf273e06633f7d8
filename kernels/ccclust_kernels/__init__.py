"""The Numba kernels of ccclust. They are internal, and check no bounds."""

__all__: list[str] = []
