from django.urls import path

from . import archive, finding, first_machine, machine, overview, rotor

urlpatterns = [
    path("machines/first/", first_machine.first_machine, name="machine-first"),
    path("", overview.overview, name="home"),
    path("machines/", finding.machine_list, name="machine-list"),
    path("machines/find/", finding.find, name="machine-find"),
    path("machines/new/", machine.new_machine, name="machine-new"),
    path("machines/<uuid:pk>/", machine.machine_page, name="machine-detail"),
    path("machines/<uuid:pk>/edit/", machine.edit_machine, name="machine-edit"),
    path("machines/<uuid:pk>/label/", machine.label, name="machine-label"),
    path("machines/<uuid:pk>/archive/<int:sequence>/", archive.entry_page, name="archive-entry"),
    path("rotors/<uuid:pk>/", rotor.rotor_page, name="rotor-detail"),
    path("rotors/<uuid:pk>/workshop-job/", rotor.start_in_workshop, name="rotor-workshop-job"),
    path("sites/<uuid:pk>/workshop/", rotor.open_workshop, name="workshop-open"),
]
