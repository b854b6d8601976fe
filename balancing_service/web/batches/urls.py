from django.urls import path

from . import batches, signing, station, types

urlpatterns = [
    path("batches/", batches.batch_list, name="batch-list"),
    path("batches/<uuid:pk>/", batches.batch_page, name="batch-detail"),
    path("batches/<uuid:pk>/edit/", batches.edit_batch, name="batch-edit"),
    path("batches/<uuid:pk>/log/", station.station, name="batch-station"),
    path("batches/<uuid:pk>/log/jobs/<uuid:job_id>/", station.job_at_station, name="batch-station-job"),
    path("batches/<uuid:pk>/submit/", signing.submit, name="batch-submit"),
    path("batches/<uuid:pk>/approve/", signing.approve, name="batch-approve"),
    path("batches/<uuid:pk>/certify/", signing.certify, name="batch-certify"),
    path("batches/types/new/", types.new_type, name="rotor-type-new"),
    path("batches/types/<uuid:pk>/", types.type_page, name="rotor-type-detail"),
    path("batches/types/<uuid:pk>/edit/", types.edit_type, name="rotor-type-edit"),
    path("batches/types/<uuid:pk>/tooling/", types.tooling_index, name="rotor-type-tooling"),
    path("batches/types/<uuid:pk>/batch/", batches.new_batch, name="batch-new"),
]
