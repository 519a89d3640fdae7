"""One Scrapy spider a source. Each turns a task into a request and a response into a page."""

__all__: list[str] = []
