from rest_framework.routers import SimpleRouter

from . import api

router = SimpleRouter()
router.register("rotor-types", api.RotorTypes)
router.register("batches", api.Batches)

urlpatterns = router.urls
