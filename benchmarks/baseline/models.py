from celery import shared_task
from django.db import models


class Row(models.Model):
    pass


# Here, because every process of the service imports an app's models.
@shared_task(name="baseline.write_row")
def write_row() -> None:
    Row.objects.create()
