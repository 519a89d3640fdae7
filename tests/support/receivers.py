"""Loopback servers that receive messages: a webhook and a mail server."""

import base64
import email.policy
import http.server
import json
import socketserver
import threading
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def _serving(server):
    server.daemon_threads = True
    with server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class _Hook(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append((self.path, body))
        self.server.posts.append(json.loads(body))
        answer = self.server.answers.pop(0) if self.server.answers else self.server.answer
        if callable(answer):
            answer = answer(self)
        if answer:
            self.send_response(answer[0])
            for header in answer[2:]:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(answer[1])

    def log_message(self, *_):
        pass


def webhook_server():
    """It gives its `answers` in turn and then its `answer`.

    Each is (status, body, *headers), None to break the connection, or a function that gives one.
    """
    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Hook)
    server.requests, server.posts, server.answers, server.answer = [], [], [], (200, b"ok")
    server.url = f"http://127.0.0.1:{server.server_address[1]}/secret-key"
    return _serving(server)


class _Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        with suppress(OSError), ExitStack() as self._sockets:  # a client may refuse the handshake
            self._converse()

    def _encrypt(self):
        self.request = self._sockets.enter_context(self.server.tls.wrap_socket(self.request, True))
        self.setup()

    def _converse(self):
        if self.server.mode == "ssl":
            self._encrypt()
        self.wfile.write(b"220 ready\r\n")
        while line := self.rfile.readline():
            verb, reply = line[:4].upper(), b"250 ok"
            if verb == b"EHLO":
                reply = b"250-hello\r\n" + b"250-STARTTLS\r\n" * bool(self.server.tls)
                reply += b"250 AUTH PLAIN"
            elif verb == b"STAR":
                self.wfile.write(b"220 go on\r\n")
                self._encrypt()
                continue
            elif verb == b"AUTH":
                self.server.logins.append("tls" if hasattr(self.request, "cipher") else "clear")
                password = base64.b64decode(line.split()[2]).decode().split("\0")[2]
                reply = b"235 ok" if password == self.server.password else b"535 no " + line.strip()
            elif verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                content = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.mails.append(
                    email.message_from_bytes(content, policy=email.policy.SMTP)
                )
            self.wfile.write(reply + b"\r\n")


def mail_server(password, tls=None, mode="starttls"):
    """`tls` is a server's context. With the `mode` "ssl" it is used from the first byte."""
    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Mailbox)
    server.mails, server.logins, server.password = [], [], password
    server.tls, server.mode = tls, mode
    server.url = (
        f"mailto://example.com:{server.server_address[1]}?smtp=127.0.0.1"
        "&user=gold&from=gold@example.com&to=desk@example.com"
    )
    return _serving(server)
