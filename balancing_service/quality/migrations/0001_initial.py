import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import balancing_service.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assets", "0003_instruments"),
        ("jobs", "0002_instruments_and_outcomes"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Signature",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("submission", "Submitted"),
                            ("withdrawal", "Withdrawn"),
                            ("approval", "Approved"),
                            ("rejection", "Rejected"),
                            ("amendment", "Amendment opened"),
                            ("supersession", "Superseded"),
                            ("discard", "Amendment discarded"),
                        ],
                        max_length=16,
                    ),
                ),
                ("meaning", models.TextField()),
                ("signer", balancing_service.columns.JSONText()),
                ("reason", models.TextField(blank=True)),
                ("waiver", models.TextField(blank=True)),
                ("concession", models.TextField(blank=True)),
                ("result_sequence", models.PositiveBigIntegerField()),
                ("result_hash", models.CharField(max_length=64)),
                ("sequence", models.PositiveBigIntegerField()),
                ("hash", models.CharField(max_length=64)),
                (
                    "related_session",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="jobs.session",
                    ),
                ),
                (
                    "rotor",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.rotor"
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="signatures", to="jobs.session"
                    ),
                ),
                (
                    "signed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.site"
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["created_at"], name="quality_sig_created_c7b42b_idx"),
                    models.Index(fields=["site", "created_at"], name="quality_sig_site_id_0edf24_idx"),
                    models.Index(fields=["rotor", "action"], name="quality_sig_rotor_i_4b76e7_idx"),
                ],
            },
        ),
    ]
