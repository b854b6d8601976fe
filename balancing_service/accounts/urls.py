from django.urls import path
from rest_framework.routers import SimpleRouter

from . import api

router = SimpleRouter()
router.register("users", api.Users)
router.register("tokens", api.Tokens)

urlpatterns = [path("me/", api.Me.as_view(), name="me"), *router.urls]
