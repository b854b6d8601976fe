from django.urls import path

from . import saving, views

urlpatterns = [
    path("calculators/", views.calculator_list, name="calculator-list"),
    path("calculators/<slug:name>/", views.calculator, name="calculator"),
    path("calculators/saving/machines/", saving.machine_choices, name="calculator-machines"),
    path("calculators/saving/<uuid:pk>/", saving.save_status, name="calculator-saved"),
]
