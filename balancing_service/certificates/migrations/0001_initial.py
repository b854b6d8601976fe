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
        ("jobs", "0003_append_only"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Issuer",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("version", models.PositiveIntegerField(unique=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("address", models.TextField(blank=True)),
                ("contact", models.TextField(blank=True)),
                ("statement", models.TextField(blank=True)),
                ("number_prefix", models.CharField(default="BC", max_length=16)),
                ("logo_sha256", models.CharField(blank=True, max_length=64)),
                (
                    "changed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=16,
                    ),
                ),
                (
                    "lane",
                    models.CharField(
                        choices=[("quick", "Quick"), ("heavy", "Heavy"), ("outbound", "Outbound")],
                        default="quick",
                        max_length=16,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("not_before", models.DateTimeField(default=django.utils.timezone.now)),
                ("wake_at", models.DateTimeField(null=True)),
                ("started_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("error", balancing_service.columns.JSONText(null=True)),
                ("request_id", models.CharField(blank=True, max_length=64)),
                ("requested_by", balancing_service.columns.JSONText()),
                ("particulars", balancing_service.columns.JSONText()),
                ("serial", models.PositiveBigIntegerField(null=True, unique=True)),
                ("number", models.CharField(max_length=40, null=True, unique=True)),
                ("sha256", models.CharField(db_index=True, max_length=64, null=True)),
                ("size_bytes", models.PositiveBigIntegerField(null=True)),
                ("sequence", models.PositiveBigIntegerField(null=True)),
                (
                    "machine",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="certificates", to="assets.machine"
                    ),
                ),
                (
                    "session",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="certificate", to="jobs.session"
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
                "abstract": False,
                "indexes": [
                    models.Index(
                        condition=models.Q(("wake_at__isnull", False)), fields=["wake_at"], name="certificate_wake"
                    ),
                    models.Index(fields=["created_at"], name="certificate_created_bd030e_idx"),
                    models.Index(fields=["site", "created_at"], name="certificate_site_id_8eb18a_idx"),
                ],
            },
        ),
    ]
