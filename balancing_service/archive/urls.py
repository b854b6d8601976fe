from django.urls import include, path
from rest_framework.routers import SimpleRouter

from . import api

router = SimpleRouter()
router.register("archive", api.Archive)

urlpatterns = [path("machines/<uuid:machine_id>/", include(router.urls))]
