"""The routes of a session's recordings."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from ..api.parsing import JSONParser, TooLarge
from ..api.resources import Resource, body_of, idempotent, present
from ..engine import InputError
from ..engine.core.json_text import MAX_JSON_BYTES, parse_json
from ..jobs.models import Session
from ..jobs.selectors import sessions_of
from ..waveforms import MAX_RECORDING_BYTES
from . import files, schemas, selectors, services
from .models import Recording


@extend_schema_view(
    list=extend_schema(description="In the order of upload, each with its latest analysis."),
    retrieve=extend_schema(description="The file's channels, and its readings, findings and order spectra."),
)
class Recordings(Resource):
    """Raw vibration and tach recordings, which a worker turns into a session's runs."""

    queryset = Recording.objects.none()
    reply_schema = schemas.SessionRecording
    parser_classes = [MultiPartParser]
    ordering, orderings = ("number",), ("number",)
    long_parts = ("latest_analysis__result",)

    def session(self) -> Session:
        return get_object_or_404(sessions_of(self.request.user), pk=self.kwargs["session_id"])

    def get_queryset(self) -> QuerySet[Recording]:
        return selectors.recordings_of(self.request.user).filter(session=self.session())

    def reply(self, record: Recording) -> dict[str, Any]:
        analysis = record.latest_analysis
        assert analysis
        return present(
            self.reply_schema,
            record,
            uploaded_by=record.uploaded_by.identity(),
            latest_analysis=present(
                schemas.RecordingAnalysisState,
                analysis,
                requested_by=analysis.requested_by.identity(),
                result=None if analysis.is_sweep else analysis.result,
                sweep=analysis.result if analysis.is_sweep else None,
            ),
            warnings=[warning.model_dump() for warning in selectors.recording_warnings(record)],
        )

    @extend_schema(
        summary="Upload a recording", request=schemas.RecordingUpload, responses={202: schemas.SessionRecording}
    )
    @idempotent
    def create(self, request: Any, **path: str) -> Response:
        """Keeps the file with its SHA-256, and queues its analysis. With `run`, the worker adds that run, once.

        Runs are added in the order of upload. Read the recording until `latest_analysis.status` is `succeeded` or
        `failed`. After a failure, POST other options to `analyse/`: there is no need to upload again.

        With the option `sweep`, the file is a run-up or coast-down. Its run is read at the speeds of the job's points.
        """
        session, parts = self.session(), body_of(request)
        file = parts.pop("file", None)
        if not isinstance(file, UploadedFile) or len(request.FILES.getlist("file")) > 1:
            raise InputError("Send one file, as the part called file.", "file")
        if (file.size or 0) > MAX_RECORDING_BYTES:
            raise TooLarge(services.TOO_LARGE)
        given = schemas.RecordingRequest.parse({name: _json_part(name, part) for name, part in parts.items()})
        recording = services.upload_recording(session, file, given, by=request.user)
        response = self.respond(recording, 202)
        response["Location"] = f"{request.path}{recording.pk}/"
        return response

    @extend_schema(
        summary="Analyse a recording again", request=schemas.RecordingRequest, responses={202: schemas.SessionRecording}
    )
    @action(detail=True, methods=["post"], parser_classes=[JSONParser])
    @idempotent
    def analyse(self, request: Any, **path: str) -> Response:
        """Reads the kept file with these options. If it has become a run already, void that run first."""
        given = schemas.RecordingRequest.parse(body_of(request))
        services.analyse_again(self.get_object(), given, by=request.user)
        return self.respond(self.get_object(), 202)

    @extend_schema(summary="Download a recording", responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, **path: str) -> FileResponse:
        """The file exactly as it was uploaded. Its ETag is its SHA-256."""
        return files.download(self.get_object())


def _json_part(name: str, part: str | UploadedFile) -> object:
    """Some clients send a JSON part as text, and some as a file."""
    if name not in schemas.RecordingRequest.model_fields:
        raise InputError(f"There is no part called {name}. Send file, options and run.", name)
    raw = part.encode() if isinstance(part, str) else part.read(MAX_JSON_BYTES + 1)
    try:
        return parse_json(raw) if raw.strip() else None
    except InputError as error:
        raise error.under(name) from None
