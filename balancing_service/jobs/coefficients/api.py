"""The routes of one-shot balancing."""

from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework.generics import get_object_or_404
from rest_framework.response import Response
from rest_framework.views import APIView

from ...api.resources import body_of, idempotent
from ...assets.selectors import rotors_of
from ..api import session_reply
from ..schemas import BalancingSession
from ..selectors import sessions_in_full, sessions_of
from . import schemas
from .drift import coefficient_drift
from .selectors import coefficient_sources
from .services import remove_coefficients, take_coefficients


class Sources(APIView):
    @extend_schema(
        summary="List earlier jobs whose coefficients could serve a session",
        operation_id="sessions_coefficient_sources_list",
        responses=schemas.CoefficientSources,
    )
    def get(self, request: Any, session_id: UUID) -> Response:
        """Archived jobs on this rotor, or on one of the same `model` at a site that you can see, best first.

        Each says whether it fits, and if not, why. Superseded and discarded jobs and old revisions are not offered.
        """
        session = get_object_or_404(sessions_of(request.user), pk=session_id)
        sources = schemas.CoefficientSources(sources=coefficient_sources(session, request.user))
        return Response(sources.model_dump(mode="json"))


class Coefficients(APIView):
    @extend_schema(
        summary="Use an earlier job's coefficients",
        operation_id="sessions_coefficients_create",
        request=schemas.CoefficientChoice,
        responses=BalancingSession,
    )
    @idempotent
    def post(self, request: Any, session_id: UUID) -> Response:
        """Converts them to the session's unit, conventions and radii, so that it needs no trial runs.

        The sensors, the tach and the 0° mark must be where they were in the earlier job. `coefficients_from`
        records the archive entry, its hash and the conversions. A job that does not fit is refused with each reason.
        """
        session = get_object_or_404(sessions_of(request.user), pk=session_id)
        take_coefficients(session, schemas.CoefficientChoice.parse(body_of(request)), by=request.user)
        return Response(session_reply(sessions_in_full(request.user).get(pk=session_id)))

    @extend_schema(
        summary="Remove a session's coefficients",
        operation_id="sessions_coefficients_destroy",
        responses={200: BalancingSession},
    )
    def delete(self, request: Any, session_id: UUID) -> Response:
        """The job then needs trial runs again. Results that used the coefficients stay in the archive."""
        remove_coefficients(get_object_or_404(sessions_of(request.user), pk=session_id), by=request.user)
        return Response(session_reply(sessions_in_full(request.user).get(pk=session_id)))


class Drift(APIView):
    @extend_schema(
        summary="Read how a rotor's coefficients have drifted",
        operation_id="rotors_coefficient_drift_retrieve",
        responses=schemas.CoefficientDrift,
    )
    def get(self, request: Any, rotor_id: UUID) -> Response:
        """What the latest 100 jobs with trial runs measured, in one unit and convention.

        A steady change points to the supports: a loosening foundation, worn bearings or a cracked frame.
        """
        rotor = get_object_or_404(rotors_of(request.user), pk=rotor_id)
        return Response(coefficient_drift(rotor, request.user).model_dump(mode="json"))
