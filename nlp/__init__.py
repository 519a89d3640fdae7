"""Chinese text becomes lexicons and opinion scores.

Private: the stable interface is the command line, the settings and the SQL views.
"""

__all__: list[str] = []
