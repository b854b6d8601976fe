"""The shape that the API's resources share. A view parses, calls one service function, and presents."""

import hashlib
import json
from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from functools import wraps
from typing import Any, ClassVar
from uuid import UUID

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Model
from django.utils.http import parse_etags
from pydantic import BaseModel
from rest_framework import exceptions, viewsets
from rest_framework.generics import get_object_or_404
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from ..engine import InputError
from ..engine.core.models import InputModel, ResultModel
from .idempotency import once


class RecordReply(ResultModel):
    id: UUID
    created_at: datetime


def present(schema: type[BaseModel], record: Model, /, **given: Any) -> dict[str, Any]:
    """Builds a reply. Each field comes from `given`, or else the record (a relation as its id), or else its default.

    Nothing is validated on the way out, so a record stored under older rules always opens.
    """
    reply = {}
    for name, field in schema.model_fields.items():
        if name in given:
            reply[name] = given[name]
        elif field.is_required() or hasattr(type(record), name):
            reply[name] = record.serializable_value(name)
        else:
            default = field.get_default(call_default_factory=True)
            reply[name] = default.model_dump(mode="json") if isinstance(default, BaseModel) else default
    return reply


def body_of(request: Request) -> dict[str, Any]:
    if not isinstance(request.data, Mapping):
        raise InputError("The body must be a JSON object.")
    return dict(request.data.items())


def idempotent(post: Callable[..., Response]) -> Callable[..., Response]:
    """Makes a view's POST method honour `Idempotency-Key`.

    The view's `secret_fields` are left out of what is kept of the request and of the answer.
    """

    @wraps(post)
    def answer(view: Any, request: Request, *args: Any, **kwargs: Any) -> Response:
        key = request.headers.get("Idempotency-Key")
        if key is None:
            return post(view, request, *args, **kwargs)

        secret_fields = getattr(view, "secret_fields", ())
        fresh: list[Response] = []

        def write() -> dict[str, Any]:
            fresh.append(response := post(view, request, *args, **kwargs))
            body = json.loads(JSONRenderer().render(response.data) or "null")
            hidden = {name: None for name in secret_fields if name in (body or {})}
            headers = {name: response[name] for name in ("Location", "ETag") if name in response}
            return {"status": response.status_code, "body": body | hidden if hidden else body, "headers": headers}

        # With the caller's rights in the fingerprint, a weaker token of the same user cannot read the answer.
        rights = getattr(request.auth, "scope", None)
        sent = [request.get_full_path(), rights, _content(request, secret_fields)]
        first = once(request.user, key, sent, write, locks_late=True)  # type: ignore[arg-type]
        return fresh[0] if fresh else Response(first["body"], first["status"], headers=first["headers"])

    answer.is_idempotent = True  # type: ignore[attr-defined]
    return answer


def _content(request: Request, secret_fields: Collection[str]) -> object:
    return {
        name: _digest(value) if isinstance(value, UploadedFile) else value
        for name, value in body_of(request).items()
        if name not in secret_fields
    }


def _digest(upload: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    upload.seek(0)
    return digest.hexdigest()


def _fingerprint(data: object) -> str:
    # Instants are compared in UTC, whichever zone they were sent in.
    text = json.dumps(data, default=lambda value: value.timestamp() if isinstance(value, datetime) else str(value))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


class PreconditionFailed(exceptions.APIException):
    status_code = 412
    default_detail = "The record has changed since you read it. Read it again, then send your change."


class Resource(viewsets.GenericViewSet):
    """Lists and reads the records of `get_queryset`, which must hold only what the caller may see."""

    lookup_value_regex = "[0-9a-fA-F-]{36}"
    ordering: tuple[str, ...] = ("-created_at", "-id")
    orderings: tuple[str, ...] = ("created_at",)
    long_parts: tuple[str, ...] = ()
    reply_schema: ClassVar[type[BaseModel]]
    input_schema: ClassVar[type[InputModel]]
    request: Any

    def reply(self, record: Any) -> dict[str, Any]:
        return present(self.reply_schema, record)

    def version(self, reply: dict[str, Any]) -> object:
        """The part of a reply that an edit's If-Match covers."""
        return reply

    def respond(self, record: Any, status: int = 200) -> Response:
        reply = self.reply(record)
        # Two halves: If-Match compares the version alone, and If-None-Match the whole reply.
        version = self.version(reply)
        whole = _fingerprint(reply)
        tag = f'"{whole if version is reply else _fingerprint(version)}-{whole}"'
        if self.request.method in ("GET", "HEAD") and self._tags("If-None-Match") & {"*", tag}:
            return Response(status=304, headers={"ETag": tag})
        return Response(reply, status, headers={"ETag": tag})

    def require_match(self, record: Any) -> None:
        """Refuses an edit that is based on an older reading. The caller holds the record's lock."""
        if "If-Match" in self.request.headers:
            wanted = {tag.strip('"').partition("-")[0] for tag in self._tags("If-Match")}
            if not wanted & {"*", _fingerprint(self.version(self.reply(record)))}:
                raise PreconditionFailed

    def _tags(self, header: str) -> set[str]:
        # A proxy that compresses a reply weakens its tag, though the record behind it is the same.
        return {tag.removeprefix("W/") for tag in parse_etags(self.request.headers.get(header, ""))}

    def list(self, request: Request, **path: str) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        return self.get_paginated_response([self.reply(record) for record in page])

    def retrieve(self, request: Request, **path: str) -> Response:
        return self.respond(self.get_object())

    def get_object(self) -> Any:
        # Filters belong to lists: a stray query parameter must not hide a record.
        lookup = {self.lookup_field: self.kwargs[self.lookup_url_kwarg or self.lookup_field]}
        return get_object_or_404(self.get_queryset(), **lookup)


class CreatableResource(Resource):
    created_status = 201

    def add(self, given: Any) -> Model:
        raise NotImplementedError

    @idempotent
    def create(self, request: Request, **path: str) -> Response:
        record = self.add(self.input_schema.parse(body_of(request)))
        response = self.respond(record, self.created_status)
        response["Location"] = f"{request.path}{record.pk}/"
        return response


class EditableResource(CreatableResource):
    changes_schema: ClassVar[type[InputModel] | None] = None
    """What a PATCH may hold, where that is not `input_schema`."""

    def change(self, record: Any, changes: dict[str, Any]) -> Model:
        raise NotImplementedError

    def lock(self, record: Any) -> None:
        type(record).objects.select_for_update(no_key=True).filter(pk=record.pk).exists()

    def partial_update(self, request: Request, **path: str) -> Response:
        changes = body_of(request)
        with transaction.atomic():
            self.lock(self.get_object())
            record = self.get_object()
            self.require_match(record)
            self.change(record, changes)
            return self.respond(self.get_object())
