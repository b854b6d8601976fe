"""A real OpenID Connect provider on loopback, with simulated people."""

import threading
from contextlib import contextmanager

import oidc_provider_mock
import urllib3
from werkzeug.serving import WSGIRequestHandler, make_server


class _Quiet(WSGIRequestHandler):
    def log(self, *args):
        pass


class Provider:
    def __init__(self, url):
        self.url = url
        self._http = urllib3.PoolManager(retries=False)

    def register(self, redirect_uri):
        """The id and secret of a client. The provider refuses any other secret or address."""
        client = self._http.request("POST", f"{self.url}/oauth2/clients", json={"redirect_uris": [redirect_uri]}).json()
        return client["client_id"], client["client_secret"]

    def employ(self, subject, **claims):
        assert self._http.request("PUT", f"{self.url}/users/{subject}", json=claims).status == 204

    def log_in(self, url, **answer):
        """Fills in the provider's page at `url`, and returns the address that it sends the browser back to."""
        assert url.startswith(self.url), url
        reply = self._http.request("POST", url, fields=answer, encode_multipart=False)
        assert reply.status == 302, reply.data
        return reply.headers["Location"]


@contextmanager
def running_provider():
    app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
    server = make_server("127.0.0.1", 0, app, threaded=True, request_handler=_Quiet)
    (thread := threading.Thread(target=server.serve_forever, args=[0.05])).start()
    try:
        yield Provider(f"http://127.0.0.1:{server.server_port}")
    finally:
        server.shutdown()
        thread.join()
        server.server_close()
