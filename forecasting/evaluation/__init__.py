"""How good a set of interval forecasts was: scores, significance tests and the leaderboard."""

__all__: list[str] = []
