"""DuckDB: schema, series catalogue, trading calendars and point-in-time reads.

Private: the stable interface is the command line, the settings and the SQL views.
"""

__all__: list[str] = []
