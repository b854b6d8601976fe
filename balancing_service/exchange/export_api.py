"""The routes that give files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

import django_filters as filters
from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.request import Request

from ..api.filtering import values_of
from ..api.openapi import repeatable
from ..engine import InputError
from ..jobs.api import SessionFilters
from ..jobs.models import Session
from ..jobs.selectors import sessions_of
from ..sheets import CONTENT_TYPES, AssetKind, FileFormat
from . import exports

_FORMAT = OpenApiParameter("file_format", enum=list(CONTENT_TYPES), default="csv", description="The kind of file.")
_SITE = repeatable("site", {"type": "string", "format": "uuid"}, "Only this site's.")


def _gives_file(operation_id: str, summary: str, *parameters: OpenApiParameter, **more: Any) -> Any:
    files = {(200, media_type.split(";")[0]): OpenApiTypes.BINARY for media_type in CONTENT_TYPES.values()}
    return extend_schema(
        operation_id=operation_id, summary=summary, parameters=[_FORMAT, *parameters], responses=files, **more
    )


class _Export(GenericAPIView):
    pagination_class = None
    request: Any

    def file_format(self) -> FileFormat:
        with _as_bad_query():
            return exports.file_format_called(self.request.query_params.get("file_format"))


class Template(_Export):
    @_gives_file("imports_template", "Download the run sheet template")
    def get(self, request: Request) -> StreamingHttpResponse:
        """A simulated two-plane job, to be overwritten."""
        return exports.template_file(self.file_format())


class SessionExport(_Export):
    @_gives_file("sessions_export_one", "Export one session as a run sheet")
    def get(self, request: Request, session_id: UUID) -> StreamingHttpResponse:
        """The job as it was last analysed, in the template's form. It imports again unchanged."""
        session = get_object_or_404(sessions_of(self.request.user), pk=session_id)
        return exports.session_file(session, self.file_format())


class SessionsExport(_Export):
    queryset = Session.objects.none()
    filterset_class: type[filters.FilterSet] = SessionFilters

    def get_queryset(self) -> QuerySet[Session]:
        sessions = sessions_of(self.request.user)
        if values_of(self.request, "state"):
            return sessions.filter(planned=False)
        return exports.still_on_record(sessions)

    @_gives_file("sessions_export", "Export sessions as run sheets", filters=True)
    def get(self, request: Request) -> StreamingHttpResponse:
        """One below the other, oldest first, streamed. Superseded and discarded ones only if `state` asks for them.
        Planned ones have no runs, and are left out."""
        return exports.sessions_file(self.filter_queryset(self.get_queryset()), self.file_format())


def asset_export(kind: AssetKind) -> Any:
    class AssetExport(_Export):
        @_gives_file(f"{kind}_export", f"Export {kind} as an asset list", _SITE)
        def get(self, request: Request) -> StreamingHttpResponse:
            """Those in use, streamed. The file imports again unchanged. A spreadsheet keeps leading zeros in xlsx."""
            with _as_bad_query():
                site_ids = [exports.site_filter(text) for text in values_of(request, "site")]
            return exports.assets_file(self.request.user, kind, site_ids, self.file_format())

    return AssetExport.as_view()


@contextmanager
def _as_bad_query() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise ValidationError({str(each.path[0]): [each.detail] for each in error.problems}) from None
