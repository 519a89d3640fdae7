"""The Shanghai Gold Exchange's daily bars for Au99.99."""

from datetime import date
from typing import Any

from scrapy.http import Request, Response

from ingest.messages import Bar, Page, Task
from ingest.spiders.base import SourceSpider, bar, json_body, price_page

SYMBOLS = {"sge_gold": "Au99.99"}


class SgeSpider(SourceSpider):
    def request(self, task: Task) -> Request:
        return Request(
            self.address("/graph/Dailyhq"),
            method="POST",
            body=f"instid={SYMBOLS[task.series[0]]}",
            headers={
                "Content-Type": "application/x-www-form-urlencoded",
                "Referer": "https://www.sge.com.cn/sjzx/mrhq",
                "X-Requested-With": "XMLHttpRequest",
            },
        )

    def read(self, response: Response, task: Task) -> Page:
        return price_page(task.series[0], json_body(response)["time"], _bar)


def _bar(row: list[Any]) -> Bar | None:
    day, first, close, low, high = row[:5]  # sic
    return bar(date.fromisoformat(day), open=first, high=high, low=low, close=close)
