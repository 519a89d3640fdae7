"""Politeness and limits, through real Scrapy."""

import gzip
import socket
import ssl
from pathlib import Path

import certifi
import pytest
from scrapy.http import Response

from goldcast.demo.loopback import Reply
from ingest.crawler.faults import MAX_RESPONSE_BYTES, retry_after
from ingest.doctor import examine
from ingest.options import SourcesOptions
from ingest.sources import BUILT_IN
from tests.support.certificates import loopback_certificate
from tests.support.sources import FaultySources, in_turn, query, silence


def test_robots_delays_and_retries(server, warehouse, monkeypatch):
    monkeypatch.setenv("http_proxy", f"{server.url}/proxy")  # must not be used for loopback
    server.use("sina", "sge", "cboe", "fred", "gpr", "wallstreetcn", "eastmoney_news")
    server.overrides["cboe"] |= {"delay": 0.5}
    server.overrides["sge"] |= {"obey_robots": False}
    server.overrides["eastmoney_news"] |= {"user_agent": "desk/2"}
    for name in ("one", "two"):
        server.add_feed(name, delay=0.5)
    robots = "User-agent: goldcast\nDisallow: /sina\nDisallow: /sge\n\n"
    robots += "User-agent: desk\nCrawl-delay: 0.5"
    server.faults = {
        "robots.txt": Reply(robots),
        "gpr": in_turn(Reply(status=429, headers={"Retry-After": "2"})),
        "wallstreetcn": Reply(status=503, headers={"Retry-After": "86400"}),
        "fred DEXCHUS": Reply(status=504),
        "fred DFF": in_turn(Reply(status=500), Reply(status=502)),
    }
    outcomes = server.crawl(warehouse)

    assert outcomes["sina"].outcome == "refused" and "robots.txt" in outcomes["sina"].cause
    assert not server.asked("sina")
    assert {outcomes[name].outcome for name in ("sge", "cboe", "gpr", "one")} == {"ok"}
    assert {call.headers["User-Agent"] for call in server.asked("eastmoney_news")} == {"desk/2"}
    # Arrivals jitter on a busy machine, so the bounds are loose. With no pacing the gaps are ~0.
    assert server.gaps("cboe").sum() > 0.6
    assert server.gaps("eastmoney_news").mean() > 0.3
    assert server.gaps("feed")[0] > 0.2, "two feeds on one host share its delay"
    assert server.gaps("gpr")[0] >= 1.9
    assert len(server.asked("wallstreetcn")) == 1
    assert "asks us to wait 86400 s" in outcomes["wallstreetcn"].cause
    assert len(server.asked("fred DEXCHUS")) == 3
    assert (outcomes["fred"].outcome, outcomes["fred"].cause) == ("unreachable", "usdcny: HTTP 504")
    assert query(warehouse, "FROM prices WHERE series = 'fed_funds'")


def test_limits_on_size_and_redirects(server, warehouse, tmp_path):
    local = tmp_path / "local.xml"
    local.write_text("<rss version='2.0'><channel/></rss>")
    bomb = gzip.compress(bytes(MAX_RESPONSE_BYTES + 1), 1)
    server.use()
    server.faults = {
        "feed huge": Reply("x", headers={"Content-Length": str(MAX_RESPONSE_BYTES + 1)}),
        "feed bomb": Reply(bomb, headers={"Content-Encoding": "gzip"}),
        "feed short": Reply("<rss", headers={"Content-Length": "500"}),
        "feed loop": Reply(status=302, headers={"Location": "/feed/loop.xml"}),
        "feed moved": Reply(status=301, headers={"Location": "/feed/elsewhere.xml"}),
        "feed file": Reply(status=302, headers={"Location": local.as_uri()}),
        "feed path": Reply(str(local)),
    }
    for words in server.faults:
        server.add_feed(words.split()[1])
    outcomes = server.crawl(warehouse)

    for name, outcome, text in [
        ("huge", "changed", "over the size limit of 32 MiB"),
        ("bomb", "changed", "over the size limit of 32 MiB"),
        ("short", "unreachable", "cut short"),
        ("loop", "changed", "redirects without end"),
        ("file", "changed", "HTTP 302"),
        ("path", "changed", "not an RSS or Atom feed"),
    ]:
        assert outcomes[name].outcome == outcome and text in outcomes[name].cause, outcomes[name]
    assert outcomes["moved"].rows > 0


def test_silence_costs_each_source_two_timeouts(server, warehouse):
    """So with the default timeout of 10 s a crawl that nothing answers ends within a minute."""
    server.use(*BUILT_IN, timeout=1, obey_robots=False).faults = {"*": silence(3)}
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        server.add_feed("down", url=f"http://127.0.0.1:{closed.getsockname()[1]}/?token=secret")
        outcomes = server.crawl(warehouse)

    assert {each.outcome for each in outcomes.values()} == {"unreachable"}
    assert all(len(server.asked(name)) <= 2 for name in BUILT_IN)
    assert outcomes["down"].cause == "nothing accepts the connection (asking for robots.txt)"
    assert "timed out" in outcomes["fred"].cause
    assert len(query(warehouse, "FROM runs WHERE step LIKE 'crawl:%'")) == len(outcomes)


def test_robots_redirects_and_its_last_good_copy(server, warehouse):
    def crawl(robots):
        server.faults["robots.txt"] = robots
        return {name: each.outcome for name, each in server.crawl(warehouse).items()}

    def redirect(to):
        return Reply(status=302, headers={"Location": to})

    server.use("sge")
    server.add_feed("mine")
    assert set(crawl(Reply(status=503)).values()) == {"unreachable"}
    assert set(crawl(redirect("/robots.txt")).values()) == {"ok"}, "endless: as if there were none"
    with FaultySources() as elsewhere:
        elsewhere.faults = {"rules": Reply("User-agent: *\nDisallow: /sge")}
        ruled = crawl(redirect(f"{elsewhere.url}/rules"))
    assert ruled == crawl(Reply(status=503)) == {"sge": "refused", "mine": "ok"}
    assert not server.asked("sge")


def test_a_long_retry_after_is_remembered_for_the_whole_host(server, warehouse, clock):
    server.use("sina", "sina_shfe_bars").faults = {
        "sina": in_turn(Reply(status=429, headers={"Retry-After": "3600"}))
    }
    server.crawl(warehouse)
    assert len(server.asked("sina")) == 1 and not server.asked("sina_shfe_bars")
    clock.shift(3000)
    for outcome in server.crawl(warehouse).values():
        assert outcome.outcome == "refused" and "wait until 2026-03-18 01:30 UTC" in outcome.cause
    assert examine(warehouse, server.options(), ["sina"])[0].state == "refused"
    assert not server.calls
    clock.shift(700)
    assert server.crawl(warehouse, series=["shfe_gold"])["sina"].outcome == "ok"

    (warehouse.home / "cache" / "sites.json").write_text('{"damaged": [')
    assert examine(warehouse, server.options(), ["sina"])[0].state == "ok"


def test_certificates_are_verified_where_the_system_has_no_roots(warehouse, tmp_path, monkeypatch):
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path / "no roots"))  # and so no fallback either
    monkeypatch.setattr(ssl.SSLContext, "load_default_certs", lambda *_: None)
    path = tmp_path / "loopback.pem"
    context, ours = loopback_certificate(path)

    with FaultySources().use("cboe") as server:
        listening = server._server.socket
        server._server.get_request = lambda: (context.wrap_socket(listening.accept()[0], True), "")
        server.url = server.url.replace("http:", "https:")
        [unknown] = examine(warehouse, server.options(), ["cboe"])
        assert unknown.state == "unreachable" and "certificate" in unknown.detail
        assert not server.calls
        assert "SSL_CERT_FILE" in unknown.advice
        public = Path(certifi.where())
        with monkeypatch.context() as patch:
            (tmp_path / "certifi.pem").write_bytes(public.read_bytes() + ours)
            patch.setattr(certifi, "where", lambda: str(tmp_path / "certifi.pem"))
            assert examine(warehouse, server.options(), ["cboe"])[0].state == "ok"
            patch.setenv("SSL_CERT_FILE", str(public))  # the user's choice stands alone
            assert str(public) in examine(warehouse, server.options(), ["cboe"])[0].advice
        with monkeypatch.context() as patch:  # a company's authority, in the system's store
            load = ssl.SSLContext.load_verify_locations
            patch.setattr(ssl.SSLContext, "load_default_certs", lambda self, _: load(self, path))
            assert examine(warehouse, server.options(), ["cboe"])[0].state == "ok"
        monkeypatch.setenv("SSL_CERT_FILE", str(path))
        assert examine(warehouse, server.options(), ["cboe"])[0].state == "ok"


@pytest.mark.parametrize(
    ("value", "seconds"),
    [
        ("7", 7),
        ("Wed, 18 Mar 2026 00:30:20 GMT", 20),
        ("Wed, 18 Mar 2020 00:30:20 GMT", 0),
        ("-5", 0),
        ("soon", 0),
        ("", 0),
    ],
)
def test_retry_after_in_both_forms(value, seconds):
    headers = {"Retry-After": value, "Date": "Wed, 18 Mar 2026 00:30:00 GMT"}
    assert retry_after(Response("http://127.0.0.1/", headers=headers)) == seconds


def test_the_defaults_are_polite():
    sites = SourcesOptions().by_name()
    assert sites.keys() == BUILT_IN.keys()
    for site in sites.values():
        assert site.obey_robots and site.delay >= 1 and site.timeout <= 10
        assert site.base_url.startswith("https://") and "goldcast" in site.user_agent
    assert [name for name, site in sites.items() if not site.enabled] == ["eastmoney", "yahoo"]
