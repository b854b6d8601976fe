from django.urls import path

from . import correcting, progress, rotors, starting, suspects, tooling, what_if

urlpatterns = [
    path("machines/<uuid:pk>/rotors/new/", rotors.new_rotor, name="rotor-new"),
    path("rotors/<uuid:pk>/edit/", rotors.edit_rotor, name="rotor-edit"),
    path("rotors/limit/", rotors.limit, name="rotor-limit"),
    path("rotors/<uuid:pk>/limit/", rotors.limit, name="rotor-limit"),
    path("machines/<uuid:pk>/jobs/new/", starting.start_job, name="job-start"),
    path("jobs/<uuid:pk>/", progress.job, name="job-detail"),
    path("jobs/<uuid:pk>/analyse/", progress.analyse_again, name="job-analyse"),
    path("jobs/<uuid:pk>/suspects/", suspects.correct_suspects, name="job-suspects"),
    path("jobs/<uuid:pk>/what-if/", what_if.what_if, name="job-what-if"),
    path("jobs/<uuid:pk>/set-up/", starting.change_setup, name="job-setup"),
    path("jobs/<uuid:pk>/tooling/", tooling.edit_index, name="job-tooling"),
    path("jobs/<uuid:pk>/runs/<int:number>/", correcting.correct, name="job-run"),
]
