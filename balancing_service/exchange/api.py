"""The routes of imports and saved mappings."""

from typing import Any

import django_filters as filters
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.mixins import ListModelMixin
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from ..api.filtering import CreatedBetween, search_in
from ..api.parsing import JSONParser, TooLarge
from ..api.resources import CreatableResource, Resource, body_of, idempotent, present
from ..engine import InputError
from ..engine.core.json_text import parse_json
from ..sheets import MAX_FILE_BYTES
from . import exports, schemas, selectors
from .answers import ImportAnswers
from .models import Import, ImportItem, ImportMapping, ItemOutcome
from .services import imports, mappings

_ROOM_FOR_FIELDS = 2**22


def item_reply(item: ImportItem) -> dict[str, Any]:
    understood = item.data and {name: value for name, value in item.data.items() if name != "tag_is_number"}
    if item.kind == "job" and understood:
        understood = {name: understood[name] for name in ("details", "input")}
    return present(schemas.ImportedItem, item, **item.report, understood=understood)


def _options(fields: dict[str, Any]) -> schemas.UploadOptions:
    given = {name: value for name, value in fields.items() if value != ""}
    if (answers := given.get("answers")) is not None:
        try:
            given["answers"] = parse_json(answers.encode() if isinstance(answers, str) else answers.read())
        except InputError as error:
            raise error.under("answers") from None
    return schemas.UploadOptions.parse(given)


class ImportFilters(CreatedBetween):
    site = filters.UUIDFilter()
    stage = filters.ChoiceFilter(choices=Import.Stage.choices)
    search = search_in("file_name")
    sha256 = filters.CharFilter(help_text="The file's hash, as an imported session's notes give it.")


@extend_schema_view(
    list=extend_schema(description="Newest first, with their previews."),
    retrieve=extend_schema(description="Its preview and open questions, or its progress. `items/` lists its jobs."),
)
class Imports(Resource):
    """Files of run sheets and asset lists: upload, answer the preview's questions, and confirm."""

    queryset = Import.objects.none()
    reply_schema, filterset_class = schemas.FileImport, ImportFilters
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[Import]:
        return selectors.imports_of(self.request.user)

    def reply(self, record: Import) -> dict[str, Any]:
        return present(
            self.reply_schema,
            record,
            created_by=record.created_by.identity(),
            content=record.content or None,
            progress={"done": record.done, "total": record.total},
            counts=dict.fromkeys(ItemOutcome.values, 0) | record.counts,
        )

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        length = request.META.get("CONTENT_LENGTH", "")
        if str(length).isdecimal() and int(length) > MAX_FILE_BYTES + _ROOM_FOR_FIELDS:
            raise TooLarge(f"The file is larger than {MAX_FILE_BYTES >> 20} MB. Split it into parts.")

    @extend_schema(summary="Upload a file", request=schemas.ImportUpload, responses={201: schemas.FileImport})
    @idempotent
    def create(self, request: Request) -> Response:
        """Keeps the file and previews it; nothing else is stored until it is confirmed.

        A short file's preview is in the reply. For a long one, read the import until it has left the stage `reading`.
        """
        fields = body_of(request)
        if not isinstance(file := fields.pop("file", None), UploadedFile):
            raise InputError("Send the file as a part of the form, with its file name.", "file")
        source = imports.upload(file, _options(fields), by=self.request.user, token=self.request.auth)
        response = self.respond(source, 201)
        response["Location"] = f"{request.path}{source.pk}/"
        return response

    @extend_schema(summary="Answer an import's questions", request=ImportAnswers)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    @idempotent
    def answers(self, request: Request, pk: str) -> Response:
        """Lays these answers over the earlier ones, and previews the file again. Null takes an answer back."""
        source = self.get_object()
        return self.respond(imports.answer(source, body_of(request), by=self.request.user, token=self.request.auth))

    @extend_schema(summary="Confirm an import", request=schemas.Confirmation, responses={202: schemas.FileImport})
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    @idempotent
    def confirm(self, request: Request, pk: str) -> Response:
        """A worker stores the items, each whole or not at all, with your rights. Read the import until `imported`.

        Refused with 409 while questions are open. It also resumes an import that failed or was cancelled halfway.
        """
        source, given = self.get_object(), schemas.Confirmation.parse(body_of(request))
        return self.respond(imports.confirm(source, given, by=self.request.user, token=self.request.auth), 202)

    @extend_schema(summary="Cancel an import", request=None)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    @idempotent
    def cancel(self, request: Request, pk: str) -> Response:
        """Stops it. What has been stored stays, and so does the file."""
        return self.respond(imports.cancel(self.get_object(), by=self.request.user))

    @extend_schema(
        summary="Download an import's original file", responses={(200, "application/octet-stream"): OpenApiTypes.BINARY}
    )
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        """Byte for byte as it was uploaded."""
        return exports.original_file(self.get_object())


class ItemFilters(filters.FilterSet):
    outcome = filters.ChoiceFilter(choices=ItemOutcome.choices)


class ImportItems(ListModelMixin, GenericViewSet):
    queryset = ImportItem.objects.none()
    reply_schema, filterset_class, ordering = schemas.ImportedItem, ItemFilters, ("number",)
    request: Any

    @extend_schema(summary="List an import's jobs or assets")
    def list(self, request: Request, *args: Any, **path: Any) -> Response:
        """Each as it was understood, with the machine and rotor that it goes to, and what will or did become of it."""
        source = get_object_or_404(selectors.imports_of(self.request.user), pk=path["import_id"])
        page = self.paginate_queryset(self.filter_queryset(source.items.all())) or []
        return self.get_paginated_response([item_reply(item) for item in page])


class MappingFilters(filters.FilterSet):
    site = filters.UUIDFilter()
    name = filters.CharFilter()
    search = search_in("name")


class ImportMappings(CreatableResource):
    """Saved answers about a layout: its columns, run names, units and conventions. Name one when you upload."""

    queryset = ImportMapping.objects.none()
    input_schema, reply_schema, filterset_class = schemas.MappingInput, schemas.SavedMapping, MappingFilters
    orderings = ("name", "created_at")

    def get_queryset(self) -> QuerySet[ImportMapping]:
        return selectors.mappings_of(self.request.user)

    def reply(self, record: ImportMapping) -> dict[str, Any]:
        return present(self.reply_schema, record, saved_by=record.saved_by.identity())

    def add(self, given: schemas.MappingInput) -> ImportMapping:
        return mappings.save_mapping(given, by=self.request.user)

    @extend_schema(summary="Delete one import mapping", responses={204: None})
    def destroy(self, request: Request, pk: str) -> Response:
        """Imports that used it keep their answers."""
        self.require_match(mapping := self.get_object())
        mappings.delete_mapping(mapping, by=self.request.user)
        return Response(status=204)
