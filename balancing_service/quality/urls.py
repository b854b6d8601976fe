from django.urls import path
from rest_framework.routers import SimpleRouter

from . import approval_api, recall_api, report_api

_CALIBRATION = "instruments/<uuid:instrument_id>/calibrations/<uuid:calibration_id>"

router = SimpleRouter()
router.register("signatures", approval_api.Signatures)

urlpatterns = [
    path("sessions/<uuid:session_id>/review/", approval_api.SessionReview.as_view()),
    path("sessions/<uuid:session_id>/submit/", approval_api.Submit.as_view()),
    path("sessions/<uuid:session_id>/withdraw/", approval_api.Withdraw.as_view()),
    path("sessions/<uuid:session_id>/approve/", approval_api.Approve.as_view()),
    path("sessions/<uuid:session_id>/reject/", approval_api.Reject.as_view()),
    path("sessions/<uuid:session_id>/amend/", approval_api.Amend.as_view()),
    path("sessions/<uuid:session_id>/discard/", approval_api.Discard.as_view()),
    path("compliance/", report_api.ComplianceSummary.as_view()),
    path("compliance/rotors/", report_api.ComplianceRotors.as_view(), name="compliance-rotors"),
    path("rotors/<uuid:rotor_id>/compliance/", report_api.ComplianceOfRotor.as_view()),
    path("machines/<uuid:machine_id>/compliance/", report_api.ComplianceOfMachine.as_view()),
    path("compliance/export/", report_api.ComplianceExport.as_view()),
    path("change-log/", report_api.ChangeLog.as_view()),
    path(f"{_CALIBRATION}/affected/", recall_api.ResultsInDoubt.as_view({"get": "list"})),
    path(f"{_CALIBRATION}/recall/", recall_api.RecallSummary.as_view()),
    path(f"{_CALIBRATION}/recall/export/", recall_api.RecallExport.as_view()),
    path(f"{_CALIBRATION}/recall/decisions/", recall_api.RecallDecisions.as_view()),
    *router.urls,
]
