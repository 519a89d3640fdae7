"""Any RSS or Atom feed."""

import re
from datetime import UTC, datetime, time
from email.utils import parsedate_to_datetime
from io import BytesIO
from typing import Any
from zoneinfo import ZoneInfo

import feedparser
from scrapy.http import Request, Response

from ingest.messages import Page, Story, Task
from ingest.spiders.base import SourceSpider, changed, news_page, web_link
from ingest.spiders.text import from_html, tidy

_PACIFIC = ZoneInfo("America/Los_Angeles")
_YEAR_FIRST = re.compile(r"(\d{4})[-/年](\d\d?)[-/月](\d\d?)日?[T\s]*(.*)")


class FeedSpider(SourceSpider):
    def request(self, task: Task) -> Request:
        return Request(self.site.url)

    def read(self, response: Response, task: Task) -> Page:
        content_type = (response.headers.get("Content-Type") or b"").decode("latin-1")
        # Given bytes, feedparser would first try them as the name of a local file.
        feed = feedparser.parse(
            BytesIO(response.body),
            response_headers={"content-type": content_type} if "charset" in content_type else {},
            sanitize_html=False,
            resolve_relative_uris=False,
        )
        if not feed.get("version"):
            raise changed("this is not an RSS or Atom feed")
        return news_page(feed.entries, self._story)

    def _story(self, entry: Any) -> Story:
        stamp = entry.get("published") or entry["updated"]
        published_at, date_only = read_time(stamp, ZoneInfo(self.site.timezone))
        title = _text(entry.get("title_detail"))
        body = _text((entry.get("content") or [entry.get("summary_detail")])[0])
        link = web_link(entry.get("link"))
        if link and link.startswith("https://news.google.com/"):
            # Its titles end in the publisher's name, its descriptions repeat the title, and
            # Pacific midnight stands for an unknown hour.
            title = title.removesuffix(f" - {entry.get('source', {}).get('title')}")
            body = ""
            date_only = published_at.astimezone(_PACIFIC).time() == time()
        return Story(published_at, title, "" if body == title else body, link, date_only)


def _text(detail: Any) -> str:
    if not detail:
        return ""
    return tidy(detail["value"]) if detail["type"] == "text/plain" else from_html(detail["value"])


def read_time(stamp: str, zone: ZoneInfo) -> tuple[datetime, bool]:
    """A feed's time in UTC, and whether it gave only a date. `zone` serves where it names none."""
    stamp = stamp.strip()
    if zone.key.startswith("Asia/"):
        stamp = stamp.removesuffix(" CST")  # China's, where RFC 822 would read Chicago's
    date_only = ":" not in stamp
    if parts := _YEAR_FIRST.fullmatch(stamp):
        year, month, day, clock = parts.groups()
        clock = re.sub(r"^(\d):", r"0\1:", clock.replace(" ", "")) or "00:00"
        moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{clock}")
    else:
        # RFC 822 has no colon in an offset, and reads -0000 as no zone at all.
        stamp = re.sub(r"(?:GMT|UTC)?([+-]\d\d):?(\d\d)$", r"\1\2", stamp).replace("-0000", "+0000")
        moment = parsedate_to_datetime(f"{stamp} 00:00" if date_only else stamp)
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC), date_only
