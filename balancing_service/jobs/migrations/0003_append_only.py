from django.db import migrations

from balancing_service.archive.append_only import protect


class Migration(migrations.Migration):
    dependencies = [("jobs", "0002_instruments_and_outcomes")]
    operations = [protect("jobs_outcome")]
