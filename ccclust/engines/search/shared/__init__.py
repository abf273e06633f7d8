"""The search on a large sparse graph: one run, which all threads share."""

__all__: list[str] = []
