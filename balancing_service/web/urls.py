from django.urls import include, path

_SECTIONS = (
    "accounts", "machines", "jobs", "quality", "certificates", "imports", "webhooks", "recordings", "calculators",
    "manual", "field", "attachments", "service_reports", "batches", "planning",
)  # fmt: skip

urlpatterns = [path("", include(f"balancing_service.web.{section}.urls")) for section in _SECTIONS]
