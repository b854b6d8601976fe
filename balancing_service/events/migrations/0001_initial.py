import uuid

import django.utils.timezone
from django.db import migrations, models

import balancing_service.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4)),
                ("type", models.CharField(max_length=64)),
                ("site_id", models.UUIDField(null=True)),
                ("subject_id", models.UUIDField()),
                ("data", balancing_service.columns.JSONText()),
                ("occurred_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
    ]
