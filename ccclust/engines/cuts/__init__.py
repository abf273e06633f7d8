"""Sparse rows for an LP, and the functions behind our own cuts. Input is known to be valid."""

__all__: list[str] = []
