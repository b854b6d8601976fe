import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Chain",
            fields=[
                (
                    "machine",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="chain",
                        serialize=False,
                        to="assets.machine",
                    ),
                ),
                ("length", models.PositiveBigIntegerField(default=0)),
                ("last_hash", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("sequence", models.PositiveBigIntegerField()),
                ("kind", models.CharField(max_length=64)),
                ("source_id", models.UUIDField(unique=True)),
                ("session_id", models.UUIDField(db_index=True, null=True)),
                ("rotor_id", models.UUIDField(null=True)),
                ("verdict", models.CharField(blank=True, max_length=20)),
                ("previous_hash", models.CharField(max_length=64)),
                ("hash", models.CharField(max_length=64)),
                ("text", models.TextField()),
                (
                    "machine",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="archive",
                        to="assets.machine",
                    ),
                ),
            ],
            options={
                "verbose_name": "archive entry",
                "verbose_name_plural": "archive entries",
                "constraints": [models.UniqueConstraint(fields=("machine", "sequence"), name="one_entry_per_sequence")],
            },
        ),
    ]
