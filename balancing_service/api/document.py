"""The OpenAPI document as it is served. It takes seconds to build and needs no token, so each form is built once."""

import threading
from functools import cache
from typing import Any

from django.http import HttpResponse
from drf_spectacular import renderers
from drf_spectacular.generators import SchemaGenerator
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

_building = threading.Lock()


@cache
def _rendered(renderer: Any) -> bytes:
    return renderer().render(SchemaGenerator().get_schema(public=True), renderer_context={})


class Document(APIView):
    authentication_classes = permission_classes = ()
    schema = None
    content_negotiation_class: Any = DefaultContentNegotiation
    renderer_classes = (
        renderers.OpenApiJsonRenderer2,
        renderers.OpenApiJsonRenderer,
        renderers.OpenApiYamlRenderer2,
        renderers.OpenApiYamlRenderer,
    )

    def get(self, request: Request) -> HttpResponse:
        is_json = request.accepted_renderer.format == "json"
        with _building:
            content = _rendered(renderers.OpenApiJsonRenderer if is_json else renderers.OpenApiYamlRenderer)
        return HttpResponse(content, content_type=request.accepted_renderer.media_type)
