from django.db import migrations

from balancing_service.archive.append_only import protect


class Migration(migrations.Migration):
    dependencies = [("quality", "0001_initial")]
    # Calibrations are protected from here because assets may not import the archive.
    operations = [protect("quality_signature"), protect("assets_calibration")]
