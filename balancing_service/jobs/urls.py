from django.urls import include, path
from rest_framework.routers import SimpleRouter

from ..engine import KINDS
from . import api
from .calculations import CalculationList, calculation_view
from .coefficients import api as coefficients

router = SimpleRouter()
router.register("sessions", api.Sessions)
router.register("analyses", api.Analyses)

within_session = SimpleRouter()
within_session.register("runs", api.Runs)

urlpatterns = [
    *(path(f"calculations/{name}/", calculation_view(kind)) for name, kind in KINDS.items()),
    path("calculations/", CalculationList.as_view()),
    path("sessions/summaries/", api.SessionSummaries.as_view({"get": "list"})),
    *router.urls,
    path("sessions/<uuid:session_id>/", include(within_session.urls)),
    path("sessions/<uuid:session_id>/coefficient-sources/", coefficients.Sources.as_view()),
    path("sessions/<uuid:session_id>/coefficients/", coefficients.Coefficients.as_view()),
    path("rotors/<uuid:rotor_id>/coefficient-drift/", coefficients.Drift.as_view()),
]
