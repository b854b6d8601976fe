from django.urls import path

from . import coefficients, views

urlpatterns = [
    path("jobs/<uuid:pk>/recordings/new/", views.upload, name="recording-upload"),
    path("jobs/<uuid:pk>/recordings/panel/", views.panel, name="job-recordings-panel"),
    path("recordings/<uuid:pk>/", views.detail, name="recording-detail"),
    path("recordings/<uuid:pk>/status/", views.status, name="recording-status"),
    path("recordings/<uuid:pk>/file/", views.file, name="recording-file"),
    path("jobs/<uuid:pk>/coefficients/", coefficients.choose, name="job-coefficients"),
    path("jobs/<uuid:pk>/coefficients/panel/", coefficients.panel, name="job-coefficients-panel"),
    path("jobs/<uuid:pk>/coefficients/remove/", coefficients.remove, name="job-coefficients-remove"),
    path("rotors/<uuid:pk>/coefficients/", coefficients.drift, name="rotor-coefficients"),
]
