from django.urls import path
from rest_framework.routers import SimpleRouter

from . import approval_api

router = SimpleRouter()
router.register("signatures", approval_api.Signatures)

urlpatterns = [
    path("sessions/<uuid:session_id>/review/", approval_api.SessionReview.as_view()),
    *(path(f"sessions/<uuid:session_id>/{name}/", view) for name, view in approval_api.SIGNING_VIEWS.items()),
    *router.urls,
]
