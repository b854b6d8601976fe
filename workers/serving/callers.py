"""Who sent a request, as far as its head tells. This only shares out the server: the views still check every right."""

import hashlib
import re
from collections.abc import Mapping
from importlib import import_module

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.db import close_old_connections
from django.http import parse_cookie
from django.urls import Resolver404, resolve

from balancing_service.accounts.services.tokens import find_token
from balancing_service.api.rate_limit import network_of
from balancing_service.certificates.public_check import public_answer
from balancing_service.client_address import client_address

_REMEMBERED = 20_000
_SESSION_KEY = re.compile("[a-z0-9]{8,40}")
_ROOM_FOR_FIELDS = 2**16

_users: dict[bytes, str] = {}


class Caller:
    def __init__(self, path: str, headers: Mapping[str, str], peer: str) -> None:
        self._path, self._peer, self._forwarded = path, peer, headers.get("X_FORWARDED_FOR", "")
        if path.startswith("/api/"):
            scheme, _, secret = headers.get("AUTHORIZATION", "").partition(" ")
            self._secret = secret.strip() if scheme.lower() == "bearer" else ""
        else:
            self._secret = parse_cookie(headers.get("COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "")
        self._digest = hashlib.sha256(self._secret.encode(errors="replace")).digest()
        self.user = _users.get(self._digest)
        self.needs_lookup = bool(self._secret) and not self.user

    @property
    def name(self) -> str:
        """All tokens and logins of a user share a name, and so do all strangers at one address."""
        return self.user or network_of(
            client_address({"REMOTE_ADDR": self._peer, "HTTP_X_FORWARDED_FOR": self._forwarded})
        )

    def look_up(self) -> None:
        """Asks the database, so a revoked token or an ended login is a stranger's."""
        self.needs_lookup = False
        close_old_connections()
        if user_id := self._secret and self._user_id():
            if len(_users) >= _REMEMBERED:
                _users.clear()
            self.user = _users[self._digest] = f"user {user_id}"
        else:
            self.user = None
            _users.pop(self._digest, None)

    def _user_id(self) -> object:
        if self._path.startswith("/api/"):
            token = find_token(self._secret)
            return token and token.user_id
        store = import_module(settings.SESSION_ENGINE).SessionStore
        return _SESSION_KEY.fullmatch(self._secret) and store(self._secret).get(SESSION_KEY)

    def bytes_for_a_stranger(self) -> int:
        """The one upload that needs no login is a certificate's PDF, to be compared with the one that was issued."""
        try:
            route = resolve(self._path)
        except Resolver404:
            return 0
        answer = public_answer(route.kwargs["code"]) if route.url_name == "certificate-public" else None
        return answer.size_bytes + _ROOM_FOR_FIELDS if answer and answer.sha256 else 0
