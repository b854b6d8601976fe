from django.db import migrations

from balancing_service.archive.append_only import protect


class Migration(migrations.Migration):
    dependencies = [("archive", "0003_checkpoints")]
    operations = [protect("archive_entry"), protect("archive_checkpoint")]
