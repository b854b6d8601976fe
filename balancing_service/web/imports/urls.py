from django.urls import path

from . import downloads, views

urlpatterns = [
    path("imports/", views.import_list, name="import-list"),
    path("imports/template/", downloads.template, name="import-template"),
    path("imports/mappings/<uuid:pk>/delete/", views.delete_mapping, name="import-mapping-delete"),
    path("imports/<uuid:pk>/", views.import_detail, name="import-detail"),
    path("imports/<uuid:pk>/progress/", views.import_progress, name="import-progress"),
    path("imports/<uuid:pk>/file/", downloads.original, name="import-file"),
    path("export/", downloads.export, name="asset-export"),
    path("jobs/<uuid:pk>/export/", downloads.job, name="job-export"),
]
