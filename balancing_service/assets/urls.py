from django.urls import include, path
from rest_framework.routers import SimpleRouter

from . import api, instrument_api

router = SimpleRouter()
router.register("sites", api.Sites)
router.register("machines", api.Machines)
router.register("rotors", api.Rotors)
router.register("grades", api.Grades)
router.register("instruments", instrument_api.Instruments)

within_instrument = SimpleRouter()
within_instrument.register("calibrations", instrument_api.Calibrations)

urlpatterns = [*router.urls, path("instruments/<uuid:instrument_id>/", include(within_instrument.urls))]
