"""What may be written to a user or a token, and how each is shown."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta
from typing import Annotated, Literal
from uuid import UUID

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from pydantic import AfterValidator, AwareDatetime, ConfigDict, Field, StrictBool

from ..api.resources import RecordReply
from ..engine.core.fields import Label, Name
from ..engine.core.models import InputModel, ResultModel
from ..engine.core.sentence import Sentence
from ..engine.words import Language

RoleName = Literal["viewer", "technician", "quality", "admin"]
UnitSystem = Literal["metric", "imperial"]
LanguageChoice = Literal["", Language]

LONGEST_TOKEN_DAYS = 36_500
_MOST_SITES = 1000
_EXAMPLE_SITE = "6f1c0c1e-3b0a-4a55-9d53-0a6f6f1b2c3d"


def _username(text: str) -> str:
    # The login form compares in this form.
    text = unicodedata.normalize("NFKC", text)
    if not re.fullmatch(r"[\w.@+-]{1,150}", text):
        raise ValueError(Sentence("Use at most 150 letters, digits and the signs @ . + - _, with no spaces."))
    return text


def _mail_address(text: str) -> str:
    try:
        if text:
            validate_email(text)
    except ValidationError:
        raise ValueError(Sentence("This is not a mail address.")) from None
    return text


def _in_the_future(moment: datetime) -> datetime:
    now = datetime.now(UTC)
    if not now < moment <= now + timedelta(days=LONGEST_TOKEN_DAYS):
        raise ValueError("Must be in the future, by at most 100 years.")
    return moment.astimezone(UTC)


class RoleAtSite(InputModel):
    """A role, and where it holds."""

    role: RoleName
    """A viewer reads. A technician also records. Quality sets standards and approves. An admin does all but approve."""
    site: UUID | None
    """Null for all sites, present and future."""


class GroupRole(ResultModel):
    """A role that lasts while the company's provider names this group at each login."""

    role: RoleName
    """What the user may do."""
    site: UUID | None
    """Null for all sites."""
    group: str
    """As the provider calls it."""


class Preferences(InputModel):
    """What users choose for themselves."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"unit_system": "imperial"}]})

    unit_system: UnitSystem = "metric"
    """How pages show quantities. The API always uses the unit in a field's name."""
    language: LanguageChoice = ""
    """The language of pages. Empty to follow the browser. The API is always English."""
    email: Annotated[str, Field(max_length=254), AfterValidator(_mail_address)] = ""
    """Where the service's mail goes. Empty for none."""
    wants_mail: StrictBool = True
    """Whether to get mail about one's jobs, approvals and due dates."""


class UserChanges(Preferences):
    """What an admin can change. A username is for ever."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"roles": [{"role": "quality", "site": _EXAMPLE_SITE}]}]})

    full_name: Label = ""
    """As on approvals and certificates."""
    is_active: StrictBool = True
    """Deactivating ends the user's logins and revokes their tokens. Users are never deleted."""
    roles: Annotated[list[RoleAtSite], Field(max_length=4 * _MOST_SITES)]
    """All the user's roles: a change replaces the list."""


class UserInput(UserChanges):
    """A person or a program. It has no password until someone follows a link from `password-link/`."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"username": "technician", "roles": [{"role": "technician", "site": _EXAMPLE_SITE}]}]
        }
    )

    username: Annotated[Name, AfterValidator(_username)]
    """Unique, in any case."""


class UserAccount(RecordReply):
    """A person or a program."""

    username: str
    full_name: str
    """As on approvals and certificates."""
    is_active: bool
    unit_system: UnitSystem
    """How pages show quantities."""
    language: LanguageChoice
    """The language of pages. Empty to follow the browser."""
    email: str
    """Where the service's mail goes. Empty for none."""
    wants_mail: bool
    """Whether the user gets mail about their jobs, approvals and due dates."""
    roles: list[RoleAtSite]
    group_roles: list[GroupRole]
    """Those of `roles` that come from a group. An admin gave the others."""
    has_password: bool
    """It serves to log in and to sign."""
    has_second_factor: bool
    """A passkey or an authenticator app."""
    has_company_login: bool
    """The account is linked to a person at the company's OpenID Connect provider."""
    password_set_at: datetime | None
    locked: bool
    """Wrong passwords or codes have locked the login. Tokens still work."""


class PasswordLinkReply(ResultModel):
    """Give it to the user, who chooses a password with it."""

    url: str | None
    """Shown once: null in the repeat of a request with an Idempotency-Key."""
    expires_at: datetime


class TokenInput(InputModel):
    """A token for your own user. What is left out is taken from the token that asks, which it can never exceed."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "Maintenance system", "role": "viewer", "sites": [_EXAMPLE_SITE]}]}
    )

    name: Label = ""
    """What it is for."""
    role: RoleName | None = None
    """The token has at most this role's rights."""
    sites: Annotated[list[UUID], Field(min_length=1, max_length=_MOST_SITES)] | None = None
    """The token works at these sites only."""
    expires_at: Annotated[AwareDatetime, AfterValidator(_in_the_future)] | None = None
    """When it stops working."""


class ApiToken(RecordReply):
    """A token never has more rights than its user has at the time of a request."""

    name: str
    prefix: str
    """The first characters of the secret."""
    secret: str | None = None
    """Only in the answer that creates the token, and not in a repeat of it. It is kept nowhere."""
    role: RoleName | None
    """Null for all the user's roles."""
    sites: list[UUID] | None
    """Null for all the user's sites."""
    status: Literal["active", "expired", "revoked"]
    expires_at: datetime | None
    revoked_at: datetime | None
    created_with: UUID | None
    """The token that asked for this one. Revoking either leaves the other in force."""


class Caller(UserAccount):
    """The user of the token that asks."""

    token: ApiToken
    """Its `role` and `sites` narrow the user's `roles`."""
