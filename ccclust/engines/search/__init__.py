"""The heuristic search, which needs no MIP."""

__all__: list[str] = []
