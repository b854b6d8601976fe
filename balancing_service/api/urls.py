"""The API's description, which needs no token."""

from csp.decorators import csp_update
from django.urls import path
from drf_spectacular.views import SpectacularSwaggerSplitView

from .document import Document

# Swagger UI sets inline styles and draws its icons from data URLs. Its scripts stay under the strict policy.
_browser_policy = csp_update({"style-src": ["'self'", "'unsafe-inline'"], "img-src": ["'self'", "data:"]})

urlpatterns = [
    path("schema/", Document.as_view(), name="schema"),
    path("docs/", _browser_policy(SpectacularSwaggerSplitView.as_view(url_name="api:schema")), name="docs"),
]
