"""Scrapy spiders and file import: the outside world becomes rows.

Private: the stable interface is the command line, the settings and the SQL views.
"""

__all__: list[str] = []
