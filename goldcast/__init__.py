"""The command line, the settings file and the offline demo.

Private: the stable interface is the command line, the settings and the SQL views.
"""

__all__: list[str] = []
