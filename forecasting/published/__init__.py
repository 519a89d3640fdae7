"""The parts of the `goldcast` model: what it looks at, its two regressions and their replay."""

__all__: list[str] = []
