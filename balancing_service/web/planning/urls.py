from django.urls import path

from . import job_list, plans, searching

urlpatterns = [
    path("search/", searching.search, name="search"),
    path("jobs/", job_list.job_list, name="job-list"),
    path("jobs/plan/", plans.choose_rotor, name="job-plan-choose"),
    path("rotors/<uuid:pk>/plan/", plans.plan_job, name="job-plan"),
    path("jobs/<uuid:pk>/details/", plans.edit_details, name="job-details"),
]
