from rest_framework.routers import SimpleRouter

from . import api

router = SimpleRouter()
router.register("sites", api.Sites)
router.register("machines", api.Machines)
router.register("rotors", api.Rotors)
router.register("grades", api.Grades)

urlpatterns = router.urls
