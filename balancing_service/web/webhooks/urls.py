from django.urls import path

from . import views

urlpatterns = [
    path("webhooks/", views.webhook_list, name="webhook-list"),
    path("webhooks/new/", views.new, name="webhook-new"),
    path("webhooks/<uuid:pk>/", views.detail, name="webhook-detail"),
    path("webhooks/<uuid:pk>/edit/", views.edit, name="webhook-edit"),
    path("webhooks/<uuid:pk>/secret/", views.replace_secret, name="webhook-secret"),
    path("webhooks/<uuid:pk>/act/", views.act, name="webhook-act"),
    path("webhooks/<uuid:pk>/deliveries/<uuid:delivery_id>/", views.delivery_detail, name="webhook-delivery"),
]
