from django.urls import include, path, re_path

from .api import problems

# Routes are tried in turn, so those that are called most come first.
_PARTS_WITH_ROUTES = (
    "jobs", "api", "accounts", "assets", "archive", "recordings", "quality", "certificates", "exchange", "webhooks",
    "attachments", "service_reports", "batches", "search",
)  # fmt: skip

_api = [path("", include(f"balancing_service.{part}.urls")) for part in _PARTS_WITH_ROUTES]

urlpatterns = [
    path("api/v1/", include((_api, "api"))),
    re_path("^api/", problems.no_such_route),
    path("", include("balancing_service.operations.urls")),
    path("", include("balancing_service.web.urls")),
]

handler500 = "balancing_service.web.errors.server_error"
