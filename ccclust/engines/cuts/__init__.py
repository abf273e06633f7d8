"""The paper's inequalities as sparse rows, from the separation kernels. Input is known to be valid."""

__all__: list[str] = []
