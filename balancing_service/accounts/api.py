"""The routes of users and tokens."""

from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..api.filtering import changed_since, search_in
from ..api.resources import EditableResource, Resource, body_of, idempotent, present
from . import schemas, selectors
from .access import Right, Role
from .addresses import public_url
from .lockout import is_locked
from .models import Grant, Token, User
from .services import second_factors, tokens, users
from .services.passwords import issue_password_link


def user_reply(user: User) -> dict[str, Any]:
    """Takes a user from `selectors.in_full`."""
    roles = [{"role": grant.role, "site": grant.site_id} for grant in user.grants.all()]
    group_roles = [
        held | {"group": grant.from_group}
        for held, grant in zip(roles, user.grants.all(), strict=True)
        if grant.from_group
    ]
    facts = {"has_password": user.has_password, "locked": is_locked(user)}
    return present(schemas.UserAccount, user, roles=roles, group_roles=group_roles, **facts)


def token_reply(token: Token, secret: str | None = None) -> dict[str, Any]:
    return present(schemas.ApiToken, token, role=token.role or None, sites=token.site_ids, secret=secret)


class Me(APIView):
    input_schema = changes_schema = schemas.Preferences
    reply_schema = schemas.Caller

    @extend_schema(summary="Read your own user", operation_id="me_retrieve")
    def get(self, request: Any) -> Response:
        """Who the token belongs to, that user's roles, and how the token narrows them."""
        user = selectors.in_full(User.objects.all()).get(pk=request.user.pk)
        reply, sites = user_reply(user), request.user.access.sites()
        for name in ("roles", "group_roles"):
            reply[name] = [held for held in reply[name] if sites is None or held["site"] in (None, *sites)]
        return Response(reply | {"token": token_reply(request.auth)})

    @extend_schema(
        summary="Change your preferences",
        parameters=[OpenApiParameter("If-Match", location=OpenApiParameter.HEADER, exclude=True)],
    )
    def patch(self, request: Any) -> Response:
        """Your name and roles appear on signed records, so only an admin changes those."""
        users.change_preferences(request.user, body_of(request))
        return self.get(request)


class UserFilters(filters.FilterSet):
    username = filters.CharFilter(lookup_expr="iexact")
    is_active = filters.BooleanFilter()
    role = filters.ChoiceFilter(choices=Role.choices, method="holding", help_text="Held at any site.")
    search = search_in("username", "full_name", "email")
    updated_since = changed_since()

    def holding(self, found: QuerySet[User], name: str, role: str) -> QuerySet[User]:
        return found.filter(pk__in=Grant.objects.filter(role=role).values("user"))


@extend_schema_view(
    partial_update=extend_schema(description="`roles` replaces all roles. The last admin of all sites cannot go.")
)
class Users(EditableResource):
    """For admins. An admin of named sites sees and manages only the users whose roles all lie at those sites."""

    queryset = User.objects.none()
    input_schema, changes_schema, reply_schema = schemas.UserInput, schemas.UserChanges, schemas.UserAccount
    filterset_class = UserFilters
    ordering, orderings = ("username",), ("username", "full_name", "created_at")
    secret_fields = ("url",)

    def get_queryset(self) -> QuerySet[User]:
        self.request.user.access.require_somewhere(Right.ADMINISTER)
        return selectors.in_full(selectors.users_managed_by(self.request.user))

    def reply(self, record: User) -> dict[str, Any]:
        return user_reply(record)

    def add(self, given: schemas.UserInput) -> User:
        return self.get_queryset().get(pk=users.create_user(given, by=self.request.user).pk)

    def lock(self, record: User) -> None:
        users.held_for_admin(record, self.request.user)

    def change(self, record: User, changes: dict[str, Any]) -> User:
        return users.change_user(record, changes, by=self.request.user)

    @extend_schema(summary="Issue a password link", request=None, responses={201: schemas.PasswordLinkReply})
    @action(detail=True, methods=["post"], url_path="password-link")
    @idempotent
    def password_link(self, request: Any, pk: str) -> Response:
        """A page where the user chooses a password: once, within three days. Earlier links end. It goes on record."""
        link, path = issue_password_link(self.get_object(), by=request.user)
        return Response({"url": public_url(request, path), "expires_at": link.expires_at}, 201)

    @extend_schema(summary="Unlock a user's login", request=None)
    @action(detail=True, methods=["post"])
    @idempotent
    def unlock(self, request: Any, pk: str) -> Response:
        """Forgets the wrong passwords that locked it."""
        users.unlock(self.get_object(), by=request.user)
        return self.respond(self.get_object())

    @extend_schema(summary="Reset a user's second factors", request=None)
    @action(detail=True, methods=["post"], url_path="reset-second-factors")
    @idempotent
    def reset_second_factors(self, request: Any, pk: str) -> Response:
        """For a lost phone. Removes the passkeys, the authenticator app and the recovery codes, and ends the logins
        that were made with them. It goes on record. The answer is 409 for your own user."""
        second_factors.reset_second_factors(self.get_object(), by=request.user)
        return self.respond(self.get_object())

    @extend_schema(summary="Revoke all of a user's tokens", request=None)
    @action(detail=True, methods=["post"], url_path="revoke-tokens")
    @idempotent
    def revoke_tokens(self, request: Any, pk: str) -> Response:
        """For when one has leaked. The user can still log in and make new ones."""
        users.revoke_all_tokens(self.get_object(), by=request.user)
        return self.respond(self.get_object())


class Tokens(Resource):
    """Your own API tokens. A token that is narrowed to a role or to sites sees only those that are no wider."""

    queryset = Token.objects.none()
    input_schema, reply_schema = schemas.TokenInput, schemas.ApiToken
    created_status = 201
    secret_fields = ("secret",)

    def get_queryset(self) -> QuerySet[Token]:
        return selectors.tokens_of(self.request.user, self.request.auth)

    def reply(self, record: Token) -> dict[str, Any]:
        return token_reply(record)

    @idempotent
    def create(self, request: Any) -> Response:
        """Keep `secret` from the answer: it is never shown again."""
        given = schemas.TokenInput.parse(body_of(request))
        token, secret = tokens.create_token(given, by=request.user, using=request.auth)
        headers = {"Location": f"{request.path}{token.pk}/", "Cache-Control": "no-store"}
        return Response(token_reply(token, secret), 201, headers=headers)

    @extend_schema(summary="Revoke one token", request=None)
    @action(detail=True, methods=["post"])
    @idempotent
    def revoke(self, request: Request, pk: str) -> Response:
        """It stops working at once, and stays in the list."""
        tokens.revoke_token(self.get_object())
        return self.respond(self.get_object())
