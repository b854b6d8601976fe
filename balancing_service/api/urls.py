"""The API's description, which needs no token."""

from csp.decorators import csp_update
from django.urls import path
from drf_spectacular.renderers import (
    OpenApiJsonRenderer,
    OpenApiJsonRenderer2,
    OpenApiYamlRenderer,
    OpenApiYamlRenderer2,
)
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation

_schema = SpectacularAPIView.as_view(
    renderer_classes=[OpenApiJsonRenderer2, OpenApiJsonRenderer, OpenApiYamlRenderer2, OpenApiYamlRenderer],
    content_negotiation_class=DefaultContentNegotiation,
)
# Swagger UI sets inline styles and draws its icons from data URLs. Its scripts stay under the strict policy.
_browser_policy = csp_update({"style-src": ["'self'", "'unsafe-inline'"], "img-src": ["'self'", "data:"]})

urlpatterns = [
    path("schema/", _schema, name="schema"),
    path("docs/", _browser_policy(SpectacularSwaggerSplitView.as_view(url_name="api:schema")), name="docs"),
]
