"""The routes of compliance and the change log."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import partial
from typing import Any, TypeVar, get_origin
from uuid import UUID

from django.http import StreamingHttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel
from rest_framework import exceptions
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..api.filtering import values_of
from ..api.keyset import Page, page_of
from ..api.openapi import refusal, repeatable
from ..api.paging import links_of
from ..assets.selectors import machines_of, rotors_of
from ..conflicts import Conflict
from ..engine import InputError
from ..engine.core.models import InputModel
from ..sheets.files.table_writer import CONTENT_TYPES
from . import report_schemas as schemas
from .change_log import changes_beyond
from .compliance import Compliance
from .status import RotorState
from .summaries import FLAGS, STATUSES, Group, export, summarise

Query = TypeVar("Query", bound=InputModel)
TABLE_FILES = {(200, media.split(";")[0]): OpenApiTypes.BINARY for media in CONTENT_TYPES.values()}


def parameters_of(model: type[InputModel]) -> list[OpenApiParameter]:
    described = []
    for name, field in model.model_json_schema()["properties"].items():
        if "items" in field:
            described.append(repeatable(name, field["items"], field["description"]))
        else:
            schema = field.get("anyOf", [field])[0]
            schema = {key: value for key, value in schema.items() if key not in ("title", "description")}
            described.append(OpenApiParameter(name, schema, description=field["description"]))
    return described


class Report(APIView):
    request: Any
    reply_schema: type[BaseModel]

    @contextmanager
    def asked(self, model: type[Query]) -> Iterator[Query]:
        given = self.request.query_params
        try:
            _refuse_misspelt(given, model.model_fields)
            query = {
                name: values_of(self.request, name) if get_origin(field.annotation) is list else given.get(name)
                for name, field in model.model_fields.items()
            }
            yield model.parse({name: value for name, value in query.items() if value})
        except InputError as error:
            details = {str(problem.path[0]): [problem.detail] for problem in error.problems}
            raise exceptions.ValidationError(details) from None

    def paged(self, page: Page, row_schema: type[BaseModel]) -> Response:
        return Response(links_of(page, self.request) | {"results": [_shown(row, row_schema) for row in page]})

    def group(self, group: Group) -> dict[str, Any]:
        # The page size is there so that the URL always has a query to add to.
        rotors = f"{reverse('api:compliance-rotors')}?page_size=50&{group.query}".rstrip("&")
        return {"label": group.label, "counts": group.counts, "records": self.request.build_absolute_uri(rotors)}


def _refuse_misspelt(given: Iterable[str], known: Collection[str]) -> None:
    """Other unknown parameters are only named in a header. But a misspelt `as_of` must not pass for today."""
    for name in given:
        if name not in known and (meant := get_close_matches(name.lower(), known, n=1, cutoff=0.75)):
            raise InputError(f"There is no such parameter. Did you mean {meant[0]}?", name)


def _shown(row: object, schema: type[BaseModel]) -> dict[str, Any]:
    return {name: getattr(row, name) for name in schema.model_fields}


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
        shown = {"total": self.group(total), "groups": [self.group(group) for group in groups]}
        return Response({"as_of": compliance.as_of, "time_zone": compliance.zone.key, **shown})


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


class ComplianceOfRotor(Report):
    reply_schema = schemas.RotorCompliance

    @extend_schema(
        summary="Read one rotor's status",
        operation_id="rotors_compliance_retrieve",
        parameters=parameters_of(schemas.AsOf),
        responses={
            200: reply_schema,
            **refusal(409, "It was not in use at your sites then, and has no status."),
        },
    )
    def get(self, request: Request, rotor_id: UUID) -> Response:
        """Its row of `compliance/rotors/`: whether it is compliant, and by which result."""
        get_object_or_404(rotors_of(self.request.user), pk=rotor_id)
        with self.asked(schemas.AsOf) as query:
            rows = list(
                Compliance(self.request.user, schemas.ComplianceScope(rotor=[rotor_id], as_of=query.as_of)).rotors()
            )
        if not rows:
            raise Conflict("The rotor has no status for that time: it was retired, or not yet at one of your sites.")
        return Response(_shown(rows[0], self.reply_schema))


class ComplianceOfMachine(Report):
    reply_schema = schemas.MachineCompliance

    @extend_schema(
        summary="Read one machine's status",
        operation_id="machines_compliance_retrieve",
        parameters=parameters_of(schemas.AsOf),
    )
    def get(self, request: Request, machine_id: UUID) -> Response:
        """That of its worst rotor, with the flags and counts of them all. Without rotors it is `never_measured`."""
        get_object_or_404(machines_of(self.request.user), pk=machine_id)
        with self.asked(schemas.AsOf) as query:
            compliance = Compliance(self.request.user, schemas.ComplianceScope(machine=[machine_id], as_of=query.as_of))
            total, _ = summarise(compliance, "site")
        statuses = [status for status in STATUSES if total.counts[status]]
        return Response(
            {
                "machine": machine_id,
                "as_of": compliance.as_of,
                "status": min(statuses, key=lambda status: RotorState[status.upper()], default="never_measured"),
                "flags": [flag for flag in FLAGS if total.counts[flag]],
                "counts": total.counts,
                "records": self.group(total)["records"],
            }
        )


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
