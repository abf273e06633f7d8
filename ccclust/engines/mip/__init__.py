"""The paper's branch and cut. The only code that imports pyscipopt, and only when a model is solved."""

__all__: list[str] = []
