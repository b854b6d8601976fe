"""The routes of attachments."""

from typing import Any

import django_filters as filters
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from ..api.filtering import CreatedBetween, changed_since, search_in
from ..api.parsing import JSONParser, TooLarge
from ..api.problems import MEDIA_TYPE, ProblemDocument
from ..api.resources import Resource, body_of, idempotent, present
from ..assets.selectors import referred_to
from ..engine import InputError
from . import files, schemas, services
from .contents import MOST_BYTES, SUFFIXES, TOO_LARGE
from .models import Attachment
from .selectors import SUBJECTS, attachments_of, subjects_of

_LOST: dict[Any, Any] = {(409, MEDIA_TYPE): OpenApiResponse(ProblemDocument, "The stored file is missing or changed.")}


class AttachmentFilters(CreatedBetween):
    session = filters.UUIDFilter()
    rotor = filters.UUIDFilter(help_text="The rotor's own, without those of its sessions.")
    calibration = filters.UUIDFilter()
    removed = filters.BooleanFilter("removed_at", "isnull", exclude=True, help_text="Whether it was taken off.")
    search = search_in("file_name", "caption")
    updated_since = changed_since("created_at", "removed_at")


@extend_schema_view(list=extend_schema(description="Newest first, with those that were taken off."))
class Attachments(Resource):
    """Photos and PDF files on sessions, rotors and calibrations. Whoever may see the record may see them."""

    queryset = Attachment.objects.none()
    reply_schema, filterset_class = schemas.AttachedFile, AttachmentFilters
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[Attachment]:
        return attachments_of(self.request.user)

    def reply(self, record: Attachment) -> dict[str, Any]:
        people = {"uploaded_by": record.uploaded_by, "removed_by": record.removed_by}
        return present(self.reply_schema, record, **{name: user and user.identity() for name, user in people.items()})

    @extend_schema(summary="Attach a file", request=schemas.AttachmentUpload, responses={201: schemas.AttachedFile})
    @idempotent
    def create(self, request: Any) -> Response:
        """Keeps the file, and archives its SHA-256. If the record has the same bytes already, the reply is those.

        A session takes files in any state. A record holds 200. Needs the role technician or admin; for a calibration,
        quality or admin.
        """
        parts = body_of(request)
        file = parts.get("file")
        if not isinstance(file, UploadedFile) or len(request.FILES.getlist("file")) > 1:
            raise InputError("Send one file, as the part called file.", "file")
        if (file.size or 0) > MOST_BYTES:
            raise TooLarge(TOO_LARGE)
        # A form has no null: clients send an empty part instead.
        given = schemas.AttachmentUpload.parse({name: part for name, part in parts.items() if part != ""})
        named = [kind for kind in SUBJECTS if getattr(given, kind)]
        if len(named) != 1:
            raise InputError("Give exactly one of session, rotor and calibration.", (named or SUBJECTS)[0])
        subject = referred_to(subjects_of(request.user, named[0]), getattr(given, named[0]), named[0])
        attachment = services.attach(subject, file, given, by=request.user)
        response = self.respond(attachment, 201)
        response["Location"] = f"{request.path}{attachment.pk}/"
        return response

    @extend_schema(
        summary="Take an attachment off",
        request=schemas.AttachmentRemoval,
        responses={
            200: schemas.AttachedFile,
            (409, MEDIA_TYPE): OpenApiResponse(ProblemDocument, "It is off already."),
        },
    )
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    @idempotent
    def remove(self, request: Any, pk: str) -> Response:
        """It leaves the pages and new service reports, and stays on record with the reason.

        Needs a role that may attach to its record, or quality.
        """
        attachment, given = self.get_object(), schemas.AttachmentRemoval.parse(body_of(request))
        return self.respond(services.remove_attachment(attachment, given, by=request.user))

    @extend_schema(
        summary="Download an attachment", responses={(200, each): OpenApiTypes.BINARY for each in SUFFIXES} | _LOST
    )
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The very bytes that were uploaded, checked against their hash. Its ETag is its SHA-256."""
        return files.file_response(self.get_object())

    @extend_schema(summary="Download a photo's thumbnail", responses={(200, "image/jpeg"): OpenApiTypes.BINARY} | _LOST)
    @action(detail=True)
    def thumbnail(self, request: Request, pk: str) -> HttpResponse:
        """Upright, at most 1,000 pixels a side, and without the camera's data. 404 for a PDF."""
        return files.thumbnail_response(self.get_object())
