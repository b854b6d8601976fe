from django.urls import include, path
from rest_framework.routers import SimpleRouter

from ..events.api import Changes
from . import api

router = SimpleRouter()
router.register("webhooks", api.Webhooks)

within_webhook = SimpleRouter()
within_webhook.register("deliveries", api.Deliveries)

urlpatterns = [
    path("changes/", Changes.as_view()),
    *router.urls,
    path("webhooks/<uuid:webhook_id>/", include(within_webhook.urls)),
]
