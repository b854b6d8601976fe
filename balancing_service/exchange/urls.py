from typing import get_args

from django.urls import path
from rest_framework.routers import SimpleRouter

from ..sheets import AssetKind
from . import api, bulk_api, export_api

router = SimpleRouter()
router.register("imports", api.Imports)
router.register("import-mappings", api.ImportMappings)

urlpatterns = [
    *router.urls,
    path("imports/template/", export_api.Template.as_view()),
    path("imports/<uuid:import_id>/items/", api.ImportItems.as_view({"get": "list"})),
    path("sessions/export/", export_api.SessionsExport.as_view()),
    path("sessions/<uuid:session_id>/export/", export_api.SessionExport.as_view()),
    *(path(f"{kind}/export/", export_api.asset_export(kind)) for kind in get_args(AssetKind)),
    *(path(f"{kind}/bulk/", bulk_api.bulk_upsert(kind)) for kind in get_args(AssetKind)),
]
