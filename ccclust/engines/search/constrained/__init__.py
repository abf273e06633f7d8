"""The search within constraints."""

__all__: list[str] = []
