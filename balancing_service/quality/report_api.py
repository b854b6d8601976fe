"""The routes of compliance and the change log."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..api.keyset import Page, page_of
from ..engine import InputError
from ..engine.core.models import InputModel
from ..sheets.files.table_writer import CONTENT_TYPES
from . import report_schemas as schemas
from .change_log import changes_beyond
from .compliance import Compliance
from .summaries import Group, export, summarise

Query = TypeVar("Query", bound=InputModel)
TABLE_FILES = {(200, media.split(";")[0]): OpenApiTypes.BINARY for media in CONTENT_TYPES.values()}


def parameters_of(model: type[InputModel]) -> list[OpenApiParameter]:
    described = []
    for name, field in model.model_json_schema()["properties"].items():
        schema = field.get("anyOf", [field])[0]
        schema = {key: value for key, value in schema.items() if key not in ("title", "description")}
        described.append(OpenApiParameter(name, schema, description=field["description"]))
    return described


class Report(APIView):
    request: Any
    reply_schema: type[BaseModel]

    @contextmanager
    def asked(self, model: type[Query]) -> Iterator[Query]:
        """The query string. An unknown parameter is refused: a misspelt `as_of` must not pass for today."""
        try:
            yield model.parse({name: value for name, value in self.request.query_params.items() if value})
        except InputError as error:
            details = {str(problem.path[0]): [problem.detail] for problem in error.problems}
            raise exceptions.ValidationError(details) from None

    def paged(self, page: Page, row_schema: type[BaseModel]) -> Response:
        links = {"next": page.next_url, "previous": page.previous_url}
        results = [{name: getattr(row, name) for name in row_schema.model_fields} for row in page]
        absolute = {name: url and self.request.build_absolute_uri(url) for name, url in links.items()}
        return Response(absolute | {"results": results})


class ComplianceSummary(Report):
    reply_schema = schemas.ComplianceSummary

    @extend_schema(
        summary="Count rotors by status",
        operation_id="compliance_summary",
        parameters=parameters_of(schemas.SummaryQuery),
    )
    def get(self, request: Request) -> Response:
        """By site, grade or period; now, or as the records had it on a past date. Each group links to its rotors."""
        with self.asked(schemas.SummaryQuery) as query:
            compliance = Compliance(self.request.user, query)
            total, groups = summarise(compliance, query.group_by)
        shown = {"total": self._group(total), "groups": [self._group(group) for group in groups]}
        return Response({"as_of": compliance.as_of, "time_zone": compliance.zone.key, **shown})

    def _group(self, group: Group) -> dict[str, Any]:
        # The page size is there so that the URL always has a query to add to.
        records = self.request.build_absolute_uri(f"rotors/?page_size=50&{group.query}".rstrip("&"))
        return {"label": group.label, "counts": group.counts, "records": records}


class ComplianceRotors(Report):
    reply_schema = schemas.RotorCompliancePage

    @extend_schema(
        summary="List rotors with their status",
        operation_id="compliance_rotors",
        parameters=parameters_of(schemas.RotorsPageQuery),
    )
    def get(self, request: Request) -> Response:
        """By machine tag. Each names its limit, its instrument, who approved it, and its archive entry."""
        with self.asked(schemas.RotorsPageQuery) as query:
            rotors = partial(Compliance(self.request.user, query).rotors_by_tag, query.status)
            return self.paged(page_of(request._request, rotors, query.page_size), schemas.RotorCompliance)


class ComplianceExport(Report):
    @extend_schema(
        summary="Export compliance as CSV or xlsx",
        operation_id="compliance_export",
        parameters=parameters_of(schemas.ExportQuery),
        responses=TABLE_FILES,
    )
    def get(self, request: Request) -> StreamingHttpResponse:
        """The rotors, or the counts. Text stays text: a spreadsheet never computes a name that starts with `=`."""
        with self.asked(schemas.ExportQuery) as query:
            return export(self.request.user, query)


class ChangeLog(Report):
    reply_schema = schemas.ChangeLogPage

    @extend_schema(
        summary="List changes to records", operation_id="change_log", parameters=parameters_of(schemas.ChangeLogQuery)
    )
    def get(self, request: Request) -> Response:
        """Old value, new value, who and when, newest first. Only admins and the quality role see users and roles."""
        with self.asked(schemas.ChangeLogQuery) as query:
            page = page_of(request._request, partial(changes_beyond, self.request.user, query), query.page_size)
            return self.paged(page, schemas.LoggedChange)
