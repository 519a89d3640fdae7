"""The published methods as computations on arrays, shared by the causal models and the studies."""

__all__: list[str] = []
