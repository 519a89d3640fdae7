"""One try at sending one message: by webhook, or through Apprise for mail and other services."""

import logging
import threading

from reports.messages import webhook
from reports.messages.delivery import NotDelivered, fitted
from reports.messages.options import ChannelOptions
from warehouse.operations.outbox import Message


def longest_try(channel: ChannelOptions) -> float:
    """Seconds. `timeout` is for each answer, and a mail server gives several."""
    return min(3 * channel.timeout, 3600)


def deliver(channel: ChannelOptions, message: Message) -> NotDelivered | None:
    """The failure, if any. It returns within `longest_try`, however slowly a server answers."""
    send = _notify if channel.format in ("email", "apprise") else webhook.post
    url = channel.url.get_secret_value() if channel.url else ""
    ends: list[NotDelivered | None] = []

    def attempt() -> None:
        try:
            send(channel, url, message)
            ends.append(None)
        except NotDelivered as failure:
            ends.append(failure)
        except Exception as error:  # its text may quote the address
            ends.append(NotDelivered(f"sending broke ({type(error).__name__})", None))

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(longest_try(channel))
    return ends[0] if ends else NotDelivered("the answer took too long")


def _notify(channel: ChannelOptions, url: str, message: Message) -> None:
    for name in ("apprise", "urllib3"):  # both quote addresses, even in warnings
        logger = logging.getLogger(name)
        logger.propagate, logger.handlers = False, [logging.NullHandler()]
    import apprise

    if channel.format == "email":
        url += ("&" if "?" in url else "?") + "format=text"
    service = apprise.Apprise.instantiate(url)
    if service is None:
        raise NotDelivered("Apprise cannot use the address; check `url`", None)
    if channel.secret:  # not in the address, where Apprise would decode it more than once
        service.password = channel.secret.get_secret_value()
    service.socket_connect_timeout = service.socket_read_timeout = channel.timeout
    # The title goes apart, and a service that has no titles puts it before the body.
    text = fitted(message._replace(title=""), service.body_maxlen - len(message.title) - 2)
    sender = apprise.Apprise(service)
    if not sender.notify(text, message.title, body_format=apprise.NotifyFormat.TEXT):
        raise NotDelivered(
            "the mail was not taken; check the server, its port and certificate, the password and "
            "the recipients"
            if channel.format == "email"
            else "the service did not take the message"
        )
