"""`calculations/{kind}/`: an answer at once, with nothing stored. There is one route for each kind of the engine."""

from collections.abc import Callable

from django.http import HttpResponse, HttpResponseBase
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..api.resources import body_of
from ..engine import KINDS, Kind
from .schemas import CalculationKind, CalculationKinds
from .solving import solve_at_once


def calculation_view(kind: Kind) -> Callable[..., HttpResponseBase]:
    class Calculation(APIView):
        @extend_schema(
            summary=kind.title,
            description=f"{kind.summary}\n\nComputed at once; nothing is stored.",
            operation_id=f"calculate_{kind.name.replace('-', '_')}",
            request=kind.input_model,
            responses={200: kind.result_model},
            examples=[OpenApiExample("Example", dict(kind.example), request_only=True)],
        )
        def post(self, request: Request) -> HttpResponse:
            result = solve_at_once(kind, kind.input_model.parse(body_of(request)), request.user.pk)
            return HttpResponse(result.model_dump_json(), content_type="application/json")

    return Calculation.as_view()


class CalculationList(APIView):
    @extend_schema(
        summary="List the kinds of calculation", operation_id="calculations_list", responses=CalculationKinds
    )
    def get(self, request: Request) -> Response:
        """Each kind can be posted to `calculations/{kind}/` or to `analyses/`."""
        kinds = [{field: getattr(kind, field) for field in CalculationKind.model_fields} for kind in KINDS.values()]
        return Response({"kinds": kinds})
