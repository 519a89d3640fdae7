"""The child process in which Scrapy runs, and the parent's handle on it."""

__all__: list[str] = []
