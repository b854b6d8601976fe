"""A webhook receiver on this machine's loopback address, whose behaviour a test chooses."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Message:
    path: str
    headers: dict
    body: bytes

    @property
    def event(self):
        return json.loads(self.body)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver = self.server
        body = self.rfile.read(int(self.headers["Content-Length"]))
        receiver.messages.append(Message(self.path, dict(self.headers), body))
        with suppress(OSError):
            if receiver.script:
                receiver.script(self.wfile, receiver.closing)
                return
            self.send_response(receiver.status)
            for name, value in receiver.reply_headers.items():
                self.send_header(name, value)
            self.end_headers()

    do_GET = do_POST

    def log_message(self, *details):
        pass


class Receiver(ThreadingHTTPServer):
    """Answers with `status` and `reply_headers`, or hands the connection to `script(stream, closing)`."""

    def __init__(self, script=None, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.script, self.status, self.reply_headers = script, 204, {}
        self.messages, self.connections, self.closing = [], 0, threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}/hook"

    def verify_request(self, request, client_address):
        self.connections += 1
        return True

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.closing.set()
        self.shutdown()
        self.server_close()

    @property
    def types(self):
        return [message.event["type"] for message in self.messages]


def silent(stream, closing):
    closing.wait(600)


def dripping(stream, closing):
    stream.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    while not closing.wait(0.05):
        stream.write(b"z")
