"""The `[sources]` section of the settings."""

import re
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator, model_validator

from warehouse.options import Options, ZoneName


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("must be an address that starts with http:// or https://")
    return url


WebAddress = Annotated[str, AfterValidator(_web_address)]


class SiteOptions(Options):
    """How to behave towards one site."""

    enabled: bool = Field(default=True, description="Whether to crawl this source")
    user_agent: str = Field(
        default="goldcast/0.1 (daily gold forecasts)",
        pattern=r"^[ -~]+$",
        description="The User-Agent header",
    )
    obey_robots: bool = Field(default=True, description="Whether to read and obey robots.txt")
    delay: float = Field(
        default=1.0, ge=0, le=60, description="Seconds between requests to the host"
    )
    timeout: float = Field(default=10.0, gt=0, le=300, description="Seconds to wait for an answer")


class SourceOptions(SiteOptions):
    """A built-in source."""

    base_url: WebAddress = Field(description="Where every request of this source goes")


class FeedOptions(SiteOptions):
    """An RSS or Atom feed."""

    url: WebAddress = Field(description="The feed's address")
    timezone: ZoneName = Field(
        default="Asia/Shanghai",
        description="The zone of times that the feed gives without an offset",
    )


class SourcesOptions(Options):
    """Where prices and news come from."""

    sina: SourceOptions = SourceOptions(base_url="https://stock2.finance.sina.com.cn")
    sge: SourceOptions = SourceOptions(base_url="https://www.sge.com.cn")
    # Eastmoney bans an address for a day when it is asked too fast.
    eastmoney: SourceOptions = SourceOptions(base_url="https://push2his.eastmoney.com", delay=2)
    cboe: SourceOptions = SourceOptions(base_url="https://cdn-api.cboe.com")
    fred: SourceOptions = SourceOptions(base_url="https://fred.stlouisfed.org")
    gpr: SourceOptions = SourceOptions(base_url="https://www.matteoiacoviello.com")
    # Yahoo's terms and robots.txt refuse automated clients, so it is the user's own choice.
    yahoo: SourceOptions = SourceOptions(base_url="https://query1.finance.yahoo.com", enabled=False)
    cnyes: SourceOptions = SourceOptions(base_url="https://api.cnyes.com")
    wallstreetcn: SourceOptions = SourceOptions(base_url="https://api-one.wallstcn.com")
    eastmoney_news: SourceOptions = SourceOptions(
        base_url="https://np-listapi.eastmoney.com", delay=2
    )
    feeds: dict[str, FeedOptions] = Field(default={}, description="RSS or Atom feeds, by name")

    @model_validator(mode="before")
    @classmethod
    def _keep_each_sources_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        merged = dict(given)
        for name, field in cls.model_fields.items():
            if isinstance(field.default, SourceOptions) and isinstance(given.get(name), dict):
                merged[name] = field.default.model_dump() | given[name]
        return merged

    @field_validator("feeds")
    @classmethod
    def _feeds_have_names_of_their_own(
        cls, feeds: dict[str, FeedOptions]
    ) -> dict[str, FeedOptions]:
        for name in feeds:
            if name in cls.model_fields:
                raise ValueError(f"the name {name!r} is taken by a built-in source")
            if not re.fullmatch(r"\w[\w-]{0,39}", name):
                raise ValueError(f"the name {name!r} must be up to 40 letters, digits, - or _")
        return feeds

    def by_name(self) -> dict[str, SourceOptions | FeedOptions]:
        """Every source and feed, enabled or not."""
        built_in = {name: site for name, site in self if isinstance(site, SourceOptions)}
        return {**built_in, **self.feeds}
