"""A visit to the company's OpenID Connect provider: the authorization code flow, with PKCE and a nonce."""

import logging
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.internal import jwtkit, statekit
from allauth.socialaccount.providers.oauth2.client import OAuth2Client, OAuth2Error
from allauth.socialaccount.providers.oauth2.utils import generate_code_challenge
from django.conf import settings
from django.http import HttpRequest
from requests import RequestException

from ..conflicts import Conflict
from ..engine.core.sentence import Sentence
from .addresses import COMPANY_RETURN_PATH, public_url
from .identity import Identity

_STATES = "company"
_ROUNDING_S = 2

log = logging.getLogger("balancing_service.logins")


@dataclass(frozen=True)
class Visit:
    errand: dict[str, Any]
    """What the caller wants to do afterwards."""
    must_be_fresh: bool
    started_at: float
    nonce: str
    verifier: str


def begin_visit(request: HttpRequest, errand: dict[str, Any], *, must_be_fresh: bool = False) -> str:
    """The address to send the browser to. A visit that must be fresh does not accept the provider's own session."""
    challenge, nonce = generate_code_challenge(), secrets.token_urlsafe(24)
    visit = Visit(errand, must_be_fresh, time.time(), nonce, challenge.pop("code_verifier"))
    with _explaining_failures():
        configuration = _configuration()
        client = _client(request, configuration)
        address, _, own_query = configuration["authorization_endpoint"].partition("?")
    client.state = statekit.stash_state(request, provider_id=_STATES, state=vars(visit))
    again = {"prompt": "login", "max_age": 0} if must_be_fresh else {}
    url = client.get_redirect_url(address, settings.OIDC_SCOPES, challenge | again | {"nonce": nonce})
    return f"{url}&{own_query}" if own_query else url


def returning_visit(request: HttpRequest) -> Visit:
    """The visit that this browser began. It is handed out once."""
    if not (state := statekit.unstash_state(request, provider_id=_STATES, state_id=request.GET.get("state", ""))):
        _require_code(request)  # Some providers leave the state out of a refusal.
        raise Conflict(Sentence("This company login took too long, or was used already. Start it again."))
    return Visit(**state)


def identity_from(request: HttpRequest, visit: Visit) -> Identity:
    _require_code(request)
    with _explaining_failures():
        configuration = _configuration()
        tokens = _client(request, configuration).get_access_token(request.GET["code"], visit.verifier)
        claims = _claims(tokens["id_token"], configuration, visit)
        logged_in_at = _fresh_login_time(claims, visit) if visit.must_be_fresh else None
        return Identity.of(_with_user_information(claims, configuration, tokens), logged_in_at=logged_in_at)


def _require_code(request: HttpRequest) -> None:
    if "error" in request.GET or not request.GET.get("code"):
        answer = (request.GET.get(name) for name in ("error", "error_description"))
        log.warning("The provider gave no login: %.200r, %.500r", *answer)
        raise Conflict(Sentence("The company login was cancelled or refused."))


def _claims(id_token: str, configuration: dict[str, Any], visit: Visit) -> dict[str, Any]:
    claims = jwtkit.verify_and_decode(
        credential=id_token,
        issuer=configuration["issuer"],
        audience=settings.OIDC_CLIENT_ID,
        # It came straight from the provider, over TLS: OpenID Connect Core 1.0, 3.1.3.7, step 6.
        verify_signature=False,
        keys_url=None,
        lookup_kid=None,
    )
    if claims.get("nonce") != visit.nonce or claims.get("azp", settings.OIDC_CLIENT_ID) != settings.OIDC_CLIENT_ID:
        raise OAuth2Error("The ID token was made for another login.")
    return claims


def _with_user_information(
    claims: dict[str, Any], configuration: dict[str, Any], tokens: dict[str, Any]
) -> dict[str, Any]:
    if Identity.is_complete(claims) or "userinfo_endpoint" not in configuration:
        return claims
    more = _get(configuration["userinfo_endpoint"], Authorization=f"Bearer {tokens['access_token']}")
    if more["sub"] != claims["sub"]:
        raise OAuth2Error("The user information is about someone else.")
    return more | claims


def _fresh_login_time(claims: dict[str, Any], visit: Visit) -> datetime:
    """Each span is measured on one clock, so the provider's may differ from ours."""
    logged_in_at = claims.get("auth_time")
    away_s = time.time() - visit.started_at
    if logged_in_at is None or not -_ROUNDING_S <= claims["iat"] - logged_in_at <= away_s + _ROUNDING_S:
        log.warning("The provider ignored prompt=login and max_age=0: auth_time is %.40r", logged_in_at)
        raise Conflict(
            Sentence("The company login did not ask you to log in again, so it confirms nothing. Tell an admin.")
        )
    return datetime.fromtimestamp(logged_in_at, UTC)


def _configuration() -> dict[str, Any]:
    found = _get(f"{settings.OIDC_ISSUER}/.well-known/openid-configuration")
    if found["issuer"].rstrip("/") != settings.OIDC_ISSUER:
        raise OAuth2Error(f"The provider calls itself {found['issuer']}, which is not BALANCING_OIDC_ISSUER.")
    schemes = ("https://", settings.OIDC_ISSUER.partition("/")[0])
    for name in ("authorization_endpoint", "token_endpoint", "userinfo_endpoint"):
        if not found.get(name, "https://").startswith(schemes):
            raise OAuth2Error(f"The provider's {name} does not use HTTPS.")
    return found


def _client(request: HttpRequest, configuration: dict[str, Any]) -> OAuth2Client:
    methods = configuration.get("token_endpoint_auth_methods_supported", [])
    return OAuth2Client(
        request,
        settings.OIDC_CLIENT_ID,
        settings.OIDC_CLIENT_SECRET,
        "POST",
        configuration["token_endpoint"],
        public_url(request, COMPANY_RETURN_PATH),
        basic_auth="client_secret_post" not in methods,
    )


def _get(url: str, **headers: str) -> dict[str, Any]:
    with get_adapter().get_requests_session() as session:
        reply = session.get(url, headers=headers)
    reply.raise_for_status()
    return reply.json()


@contextmanager
def _explaining_failures() -> Iterator[None]:
    try:
        yield
    except RequestException as error:
        log.error("The provider does not answer: %s", error)
        raise Conflict(
            Sentence("The company login does not answer. Try again later, or use a password if you have one.")
        ) from None
    except (OAuth2Error, LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        log.error("The provider's answer cannot be used: %.500r", error.__cause__ or error)
        raise Conflict(
            Sentence("The company login gave an answer that cannot be used. An admin finds the cause in the log.")
        ) from None
