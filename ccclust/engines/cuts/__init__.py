"""The paper's inequalities as sparse rows, and the functions behind our own cuts. Input is known to be valid."""

__all__: list[str] = []
