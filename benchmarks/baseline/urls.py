from django.urls import path
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from balancing_service import urls
from balancing_service.jobs.models import Analysis
from balancing_service.queueing.broker import sender

from .models import Row


@api_view(["GET"])
def empty(request: Request) -> Response:
    return Response({})


@api_view(["POST"])
def queue_row(request: Request) -> Response:
    sender().send_task("baseline.write_row", ignore_result=True)
    return Response({}, 202)


@api_view(["GET"])
def progress(request: Request) -> Response:
    unfinished = Analysis.objects.filter(wake_at__isnull=False).count()
    return Response({"rows": Row.objects.count(), "unfinished_analyses": unfinished})


urlpatterns = [
    *(path(f"api/v1/baseline/{view.cls.__name__}/", view) for view in (empty, queue_row, progress)),
    *urls.urlpatterns,
]
