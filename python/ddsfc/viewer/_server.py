"""Serves one page and answers its questions, to this machine alone, at an address that cannot be guessed."""

from __future__ import annotations

import io
import json
import secrets
import shutil
import socketserver
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any, BinaryIO

from .._base.arguments import integer
from ._full.answers import FAILURES, Answer

_LOOPBACK = "127.0.0.1"
_LONGEST_QUESTION = 1 << 20


class PageServer(socketserver.ThreadingTCPServer):
    """Serves a page from memory. A POST to the page's address is a question. No request can name a file."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # On Windows it lets another program share the port.

    def __init__(self, page: Callable[[], bytes], port: int, answers: Answer) -> None:
        if not 0 <= integer(port, "port") <= 65535:
            raise ValueError(f"port must be from 0 to 65535, got {port}")
        self.page, self.answers = page, answers
        self.path = f"/{secrets.token_urlsafe(24)}"
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            raise OSError(f"cannot serve on port {port}: {error.strerror}") from error

    @property
    def address(self) -> str:
        return f"http://{_LOOPBACK}:{self.server_address[1]}{self.path}"


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 120

    def handle(self) -> None:
        with suppress(ConnectionError):  # The tab was closed while it loaded.
            super().handle()

    def do_GET(self) -> None:
        if self._is_for_the_page():
            self._send(HTTPStatus.OK, "text/html; charset=utf-8", io.BytesIO(self.server.page()))
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        if not self._is_for_the_page():
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        with ExitStack() as resources:
            try:
                answer = resources.enter_context(self.server.answers(self._question()))
            except FAILURES as error:
                is_bad = type(error) is ValueError  # A damaged file raises a subclass.
                status = HTTPStatus.BAD_REQUEST if is_bad else HTTPStatus.INTERNAL_SERVER_ERROR
                self._send(
                    status, "text/plain; charset=utf-8", io.BytesIO(str(error).encode(errors="replace"))
                )
            else:
                self._send(HTTPStatus.OK, "application/octet-stream", answer)

    def _is_for_the_page(self) -> bool:
        # A foreign host name means that another site has pointed its name at this machine. The port is
        # not compared, as an SSH tunnel may change it.
        host = self.headers.get("Host", "").rsplit(":", 1)[0]
        known = secrets.compare_digest(self.path.encode(), self.server.path.encode())
        return known and host in (_LOOPBACK, "localhost")

    def _question(self) -> object:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or int(length) > _LONGEST_QUESTION:
            raise ValueError(f"a question needs a Content-Length of at most {_LONGEST_QUESTION}")
        try:
            return json.loads(self.rfile.read(int(length)))
        except (ValueError, RecursionError) as error:
            raise ValueError(f"the question is not JSON: {error}") from error

    def _send(self, status: HTTPStatus, kind: str, body: BinaryIO) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(body.seek(0, io.SEEK_END)))
        self.send_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.send_header("Cache-Control", "no-store")
        self.send_header("Referrer-Policy", "no-referrer")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        body.seek(0)
        shutil.copyfileobj(body, self.wfile, 1 << 20)  # The timeout applies to each write.

    def log_message(self, format: str, *args: Any) -> None:
        pass


def serve(page: Callable[[], bytes], answers: Answer, port: int, open_browser: bool) -> None:
    """Print the address, and serve until Ctrl-C."""
    with PageServer(page, port, answers) as server, suppress(KeyboardInterrupt):
        print(f"Serving the view at {server.address} (Ctrl-C stops it)", flush=True)
        if open_browser:  # In a thread, as some browsers return only when they close.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()
