"""The search on all but large graphs: many independent runs."""

__all__: list[str] = []
