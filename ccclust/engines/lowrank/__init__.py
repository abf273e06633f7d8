"""The low-rank bound for large graphs. docs/low-rank.md derives it."""

__all__: list[str] = []
