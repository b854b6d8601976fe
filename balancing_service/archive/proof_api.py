"""The routes with which an auditor checks an archive: checkpoints, keys, verification and the bundle."""

from dataclasses import asdict
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_view
from rest_framework.exceptions import ValidationError
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..accounts.access import Right
from ..api.problems import MEDIA_TYPE, ProblemDocument
from ..api.resources import RecordReply, Resource, idempotent, present
from ..assets.models import Machine
from ..assets.selectors import machines_of
from ..engine import InputError
from ..engine.core.models import ResultModel
from ..proof.keys import pem_of
from .checkpoints import request_checkpoint, request_register_checkpoint
from .export import export_bundle
from .models import Checkpoint
from .register.verification import verify_register
from .reports import Check, RegisterReport
from .signing_key import trusted_keys
from .verification import ids_visible_to, verify_machine


class ArchiveCheckpoint(RecordReply):
    """A signed statement of a chain's end. Keep a copy: `verify_bundle --earlier` holds later bundles against it."""

    machine: UUID
    length: int
    """The number of entries that it covers."""
    hash: str
    """The hash of the last of them."""
    key: str
    """The fingerprint of the key that signed it."""
    text: str
    """The exact JSON that was signed."""
    signature: str
    """The Ed25519 signature of `text` in UTF-8, in base64."""


class ArchiveKey(ResultModel):
    fingerprint: str
    """The SHA-256 of the key's 32 bytes."""
    pem: str
    """The Ed25519 public key, as `verify_bundle --key` reads it."""
    current: bool
    """False for a key that was replaced."""


class ArchiveKeys(ResultModel):
    keys: list[ArchiveKey]
    """The current key first."""


class ArchiveFault(ResultModel):
    check: Check
    """What failed: the `chain` of hashes, a `checkpoint`, a kept `file`, a record that is a `copy` of an entry,
    or the `register` where it concerns this machine."""
    sequence: int | None
    """The first entry concerned. Null for a record that has no entry."""
    last_sequence: int | None
    """Set if the damage is known only to lie between `sequence` and this entry."""
    detail: str


class RegisterVerification(ResultModel):
    """The register chains calibrations, instruments, rotors, grades, machines, sites, users, roles and the like."""

    whole: bool
    """True if there is no fault."""
    entries_checked: int
    """The entries up to the first break in the chain."""
    entries_signed: int
    """How many of them a checkpoint covers."""
    changes_unlinked: int
    """Changes of the last seconds, which wait for their place in the chain."""
    records_checked: int
    """The rows that were compared with their entries."""
    taken_in_at: datetime | None
    """When an upgrade took in the records that are older than the register. Nothing is proved of them before that."""
    faults: list[ArchiveFault]
    """About the first hundred. Their `sequence` is the register's."""
    notes: list[str]
    """What weakens the proof without being a fault."""


class SignedRegister(ResultModel):
    """A checkpoint of the register."""

    length: int
    """The number of entries that it covers."""
    text: str
    """The exact JSON that was signed."""
    signature: str
    """The Ed25519 signature of `text` in UTF-8, in base64."""


class ArchiveVerification(ResultModel):
    machine: UUID
    whole: bool
    """True if there is no fault."""
    entries_checked: int
    """The entries up to the first break in the chain."""
    entries_signed: int
    """How many of them a checkpoint covers. Later ones rest on the database alone."""
    checkpoints_checked: int
    faults: list[ArchiveFault]
    """About the first hundred."""
    notes: list[str]
    """What weakens the proof without being a fault."""
    register_check: RegisterVerification
    """Of the register's whole chain, and its records that concern this machine. Its faults are in `faults` too."""


def _about_register(report: RegisterReport) -> dict[str, Any]:
    found = asdict(report) | {"whole": not report.faults}
    return {name: found[name] for name in RegisterVerification.model_fields}


def _machine(view: Any) -> Machine:
    return get_object_or_404(machines_of(view.request.user), pk=view.kwargs["machine_id"])


@extend_schema_view(
    list=extend_schema(summary="List a machine's checkpoints"), retrieve=extend_schema(summary="Read one checkpoint")
)
class Checkpoints(Resource):
    """The signed checkpoints of a machine's archive, newest first."""

    queryset = Checkpoint.objects.none()
    reply_schema = ArchiveCheckpoint
    ordering, orderings = ("-length",), ("length",)

    def get_queryset(self) -> QuerySet[Checkpoint]:
        return Checkpoint.objects.filter(machine=_machine(self))

    def reply(self, record: Checkpoint) -> dict[str, Any]:
        return present(ArchiveCheckpoint, record, hash=record.content["hash"], key=record.content["key"])

    @extend_schema(summary="Sign a machine's archive now", request=None)
    @idempotent
    def create(self, request: Request, **path: str) -> Response:
        """Gives the checkpoint at the chain's end, made if need be. An empty or broken chain is refused with 409."""
        return self.respond(request_checkpoint(_machine(self), by=self.request.user))


class Verification(APIView):
    @extend_schema(summary="Verify a machine's archive", responses=ArchiveVerification)
    def get(self, request: Request, machine_id: UUID) -> Response:
        """Checks every hash, checkpoint and kept file, and the machine's records against their entries."""
        report = verify_machine(_machine(self))
        assert report.register
        found = asdict(report) | {"machine": machine_id, "whole": not report.faults}
        found["register_check"] = _about_register(report.register)
        return Response({name: found[name] for name in ArchiveVerification.model_fields})


class RegisterCheck(APIView):
    request: Any

    @extend_schema(summary="Verify the register", responses=RegisterVerification)
    def get(self, request: Request) -> Response:
        """Checks the register's hashes and checkpoints, and the records that it keeps against their entries.

        A caller whose roles hold only at some sites gets the records of those sites' machines and instruments.
        """
        self.request.user.access.require_somewhere(Right.READ)
        return Response(_about_register(verify_register(trusted_keys(), ids_visible_to(self.request.user))))


class RegisterCheckpoints(APIView):
    request: Any

    @extend_schema(
        summary="Sign the register now",
        request=None,
        responses={
            200: SignedRegister,
            (409, MEDIA_TYPE): OpenApiResponse(ProblemDocument, "The register contradicts its last checkpoint."),
        },
    )
    def post(self, request: Request) -> Response:
        """Gives the checkpoint at the register's end, made if need be."""
        checkpoint = request_register_checkpoint(by=self.request.user)
        return Response({name: getattr(checkpoint, name) for name in SignedRegister.model_fields})


class BundleDownload(APIView):
    @extend_schema(
        summary="Export a machine's archive",
        parameters=[
            OpenApiParameter("customer", str, description="Only the certificates for this name, and their jobs."),
            OpenApiParameter("certificate", str, description="Only the certificate with this number or id."),
        ],
        responses={
            (200, "application/zip"): OpenApiResponse(OpenApiTypes.BINARY, "The bundle."),
            (409, MEDIA_TYPE): OpenApiResponse(ProblemDocument, "The chain contradicts its last checkpoint."),
        },
    )
    def get(self, request: Request, machine_id: UUID) -> StreamingHttpResponse:
        """A signed ZIP file of all entries, checkpoints and certificates, which `verify_bundle` checks offline.

        With `customer` or `certificate` it shows nothing of any other customer, and can be handed on.
        """
        only = {name: request.query_params.get(name) for name in ("customer", "certificate")}
        try:
            for name in only:
                if len(set(request.query_params.getlist(name))) > 1:
                    raise InputError(f"An extract is for one {name}. Ask for each by itself.", name)
            return export_bundle(_machine(self), **only).response()
        except InputError as error:
            raise ValidationError({str(each.path[0]): [each.detail] for each in error.problems}) from None


class Keys(APIView):
    @extend_schema(summary="Read the archive's public keys", responses=ArchiveKeys)
    def get(self, request: Request) -> Response:
        """The keys that sign checkpoints and bundles. Keep a copy outside the service, to check bundles with later."""
        keys = [
            {"fingerprint": fingerprint, "pem": pem_of(key), "current": index == 0}
            for index, (fingerprint, key) in enumerate(trusted_keys().items())
        ]
        return Response({"keys": keys})
