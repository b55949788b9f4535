"""Serving one page to this machine alone, at an address that cannot be guessed."""

from __future__ import annotations

import secrets
import socketserver
import sys
import threading
import webbrowser
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from .._base.arguments import integer

_LOOPBACK = "127.0.0.1"


class PageServer(socketserver.ThreadingTCPServer):
    """It holds the page in memory and never opens a file."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # There it would let another program share the port.

    def __init__(self, page: bytes, port: int) -> None:
        if not 0 <= integer(port, "port") <= 65535:
            raise ValueError(f"port must be from 0 to 65535, got {port}")
        self.page = page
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
        # A foreign host name means that another site has pointed its name at this machine. The port is
        # not compared, as an SSH tunnel may change it.
        host = self.headers.get("Host", "").rsplit(":", 1)[0]
        known = secrets.compare_digest(self.path.encode(), self.server.path.encode())
        if host not in (_LOOPBACK, "localhost") or not known:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.send_header("Content-Length", str(len(self.server.page)))
        self.send_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.send_header("Cache-Control", "no-store")
        self.send_header("Referrer-Policy", "no-referrer")
        self.end_headers()
        with memoryview(self.server.page) as page:
            for start in range(0, len(page), 1 << 20):  # The timeout counts for each write.
                self.wfile.write(page[start : start + (1 << 20)])

    def log_message(self, format: str, *args: Any) -> None:
        pass


def serve(page: bytes, port: int, open_browser: bool) -> None:
    """Print the address, and serve until Ctrl-C."""
    with PageServer(page, port) as server, suppress(KeyboardInterrupt):
        print(f"Serving the view at {server.address} (Ctrl-C stops it)", flush=True)
        if open_browser:  # In a thread, as some browsers return only when they close.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()
