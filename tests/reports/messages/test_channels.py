"""One try at one message, for each kind of channel."""

import base64
import hashlib
import hmac
import json
import logging
import time
from contextlib import suppress
from urllib.parse import parse_qs, unquote, urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reports.messages.channels import deliver
from reports.messages.delivery import fitted
from reports.messages.options import ChannelOptions
from tests.support.certificates import loopback_certificate
from tests.support.market import utc
from tests.support.receivers import mail_server
from warehouse.operations.outbox import Message

MESSAGE = Message(
    "1", "a", "forecast", "收盘预测", "沪金 <b>768.64</b>", "https://example.com/r", "{}"
)
TEXTS = {
    "wecom": lambda post: post["msgtype"] == "text" and post["text"]["content"],
    "dingtalk": lambda post: post["msgtype"] == "text" and post["text"]["content"],
    "feishu": lambda post: post["msg_type"] == "text" and post["content"]["text"],
    "slack": lambda post: post["text"],
}


@pytest.mark.parametrize(
    ("form", "limit"), [("wecom", 2048), ("dingtalk", 20000), ("feishu", 20000), ("slack", 4000)]
)
def test_a_chat_gets_whole_lines_within_its_limit_and_no_tags(hook, form, limit):
    long = MESSAGE._replace(body="\n".join([MESSAGE.body] * 2000))
    assert deliver(ChannelOptions(format=form, url=hook.url), long) is None
    text = TEXTS[form](hook.posts[0])
    title, *lines, cut, link = text.split("\n")
    assert (title, cut, link, len(set(lines))) == (MESSAGE.title, "…", MESSAGE.footer, 1)
    assert "<" not in text and "768.64" in lines[0]
    assert 0.9 * limit < len(hook.requests[0][1] if limit > 4000 else text.encode()) <= limit


@given(st.text(), st.text(), st.text(), st.integers(1, 30), st.integers(20, 400))
def test_any_text_is_fitted(title, body, footer, times, limit):
    text = fitted(MESSAGE._replace(title=title, body=body * times, footer=footer), limit)
    assert len(text.encode()) <= limit


def test_one_long_line_is_not_cut_within_a_price():
    for limit in range(60, 200):
        text = fitted(MESSAGE._replace(body="报 1,234.56 " * 99), limit)
        assert set(text.split("\n")[1].rstrip("…").split()) <= {"报", "1,234.56"}
        assert text.endswith(MESSAGE.footer)


def test_dingtalk_is_signed_as_apprise_would_sign(hook, time_machine):
    from apprise.plugins.dingtalk import NotifyDingTalk

    time_machine.move_to(utc("2025-06-24 00:30Z"), tick=False)
    url = f"{hook.url}?access_token=abc"
    deliver(ChannelOptions(format="dingtalk", url=url, secret="SEC123"), MESSAGE)
    stamp, sign = NotifyDingTalk("abc", secret="SEC123").get_signature()
    assert parse_qs(urlsplit(hook.requests[0][0]).query) == {
        "access_token": ["abc"],
        "timestamp": [stamp],
        "sign": [unquote(sign)],
    }


def test_feishu_is_signed_with_the_time_in_the_key(hook, time_machine):
    time_machine.move_to(utc("2025-06-24 00:30Z"), tick=False)
    deliver(ChannelOptions(format="feishu", url=hook.url, secret="key"), MESSAGE)
    [post] = hook.posts
    assert post["timestamp"] == "1750725000"
    expected = hmac.new(b"1750725000\nkey", digestmod=hashlib.sha256).digest()
    assert base64.b64decode(post["sign"]) == expected


@pytest.mark.parametrize(
    ("time_", "answer", "pause"),
    [
        ("08:45", (500, b"secret-key"), 0),
        ("08:30", (500, b""), 60),
        ("08:45", None, 0),
        ("08:45", (200, b'{"code": 11232, "msg": "secret-key"}'), 60),
        ("08:45", (429, b"", ("Retry-After", "90")), 90),
        ("08:30", (404, b""), None),
        ("08:45", (200, b'{"code": 19021}'), None),
    ],
)
def test_a_failure_says_when_to_try_again(hook, time_machine, time_, answer, pause):
    time_machine.move_to(utc(f"2025-06-24 {time_}+08:00"), tick=False)
    hook.answer = answer
    failure = deliver(ChannelOptions(format="feishu", url=hook.url), MESSAGE)
    assert failure.pause == pause and "secret-key" not in str(failure)


def test_a_server_that_drips_its_answer_is_given_up(hook):
    def drip(handler):
        with suppress(OSError):
            for _ in range(100):
                handler.wfile.write(b"H")
                time.sleep(0.02)

    hook.answer = drip
    assert "too long" in str(deliver(ChannelOptions(url=hook.url, timeout=0.3), MESSAGE))


def test_mail_is_plain_text_and_its_password_is_never_logged(caplog, capfd):
    caplog.set_level(1)
    password = "p@ss/w&rd+%41 #?"
    with mail_server(password) as server:
        channel = ChannelOptions(format="email", url=server.url, secret=password)
        assert deliver(channel, MESSAGE) is None
        server.password = "another"
        failure = deliver(channel, MESSAGE)
    [mail] = server.mails
    assert (mail["Subject"], mail["To"]) == (MESSAGE.title, "desk@example.com")
    assert mail.get_content_type() == "text/plain"
    assert mail.get_content().splitlines() == [MESSAGE.body, MESSAGE.footer]
    assert "password" in str(failure)
    assert (caplog.text, *capfd.readouterr()) == ("", "", "")


@pytest.mark.parametrize(("mode", "option"), [("starttls", ""), ("ssl", "&mode=ssl")])
def test_encrypted_mail_goes_only_to_a_trusted_server(tmp_path, monkeypatch, mode, option):
    context, _ = loopback_certificate(path := tmp_path / "loopback.pem")
    with mail_server("key", context, mode) as server:
        url = server.url.replace("mailto:", "mailtos:") + option
        channel = ChannelOptions(format="email", url=url, secret="key")
        assert "certificate" in str(deliver(channel, MESSAGE))
        assert server.logins == []
        monkeypatch.setenv("SSL_CERT_FILE", str(path))
        assert deliver(channel, MESSAGE) is None
    assert (server.logins, [mail["Subject"] for mail in server.mails]) == (["tls"], [MESSAGE.title])


def test_other_services_go_through_apprise(hook, caplog):
    caplog.set_level(logging.DEBUG)
    channel = ChannelOptions(format="apprise", url=hook.url.replace("http", "json"))
    assert deliver(channel, MESSAGE) is None
    assert MESSAGE.body in json.dumps(hook.posts, ensure_ascii=False)
    hook.answer = 500, b"secret-key"
    failures = [
        deliver(channel, MESSAGE),
        deliver(ChannelOptions(format="apprise", url="nothing://127.0.0.1/secret-key"), MESSAGE),
    ]
    assert all(failures) and "secret-key" not in f"{failures} {caplog.text}"
