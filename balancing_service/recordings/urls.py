from django.urls import include, path
from rest_framework.routers import SimpleRouter

from .api import Recordings

within_session = SimpleRouter()
within_session.register("recordings", Recordings, basename="session-recording")

urlpatterns = [path("sessions/<uuid:session_id>/", include(within_session.urls))]
