"""The semidefinite bound and its search tree. docs/semidefinite.md derives it."""

__all__: list[str] = []
