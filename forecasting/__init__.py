"""Known rows become forecasts: models, calibration, the walk-forward loop and scores.

Private: the stable interface is the command line, the settings and the SQL views.
"""

__all__: list[str] = []
