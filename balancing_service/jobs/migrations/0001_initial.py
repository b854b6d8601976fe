import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import balancing_service.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assets", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Analysis",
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
                ("kind", models.CharField(max_length=64)),
                ("input", balancing_service.columns.JSONText()),
                ("context", balancing_service.columns.JSONText()),
                ("result", balancing_service.columns.JSONText(null=True)),
                ("engine_version", models.CharField(blank=True, max_length=32)),
                (
                    "machine",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="analyses",
                        to="assets.machine",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "rotor",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.rotor"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "analyses",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("number", models.PositiveIntegerField()),
                ("measurement", balancing_service.columns.JSONText()),
                ("notes", models.TextField(blank=True)),
                ("voided", models.BooleanField(default=False)),
                (
                    "recorded_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="RunCorrection",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("old_values", balancing_service.columns.JSONText()),
                ("reason", models.TextField()),
                (
                    "corrected_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="corrections", to="jobs.run"
                    ),
                ),
            ],
            options={
                "ordering": ["created_at"],
            },
        ),
        migrations.CreateModel(
            name="Session",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("place", models.CharField(default="site", max_length=8)),
                ("performed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("work_order", models.CharField(blank=True, db_index=True, max_length=200)),
                ("notes", models.TextField(blank=True)),
                ("setup", balancing_service.columns.JSONText()),
                ("coefficients_from", balancing_service.columns.JSONText(null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("submitted", "Submitted"),
                            ("approved", "Approved"),
                            ("superseded", "Superseded"),
                        ],
                        default="open",
                        max_length=16,
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0)),
                ("is_current", models.BooleanField(default=False)),
                ("verdict", models.CharField(blank=True, max_length=20)),
                ("found_verdict", models.CharField(blank=True, max_length=20)),
                ("found_grade_mm_s", models.FloatField(null=True)),
                ("left_grade_mm_s", models.FloatField(null=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "latest_analysis",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="jobs.analysis",
                    ),
                ),
                (
                    "machine",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="assets.machine",
                    ),
                ),
                (
                    "rotor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="assets.rotor",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.site"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="run",
            name="session",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="runs", to="jobs.session"
            ),
        ),
        migrations.AddField(
            model_name="analysis",
            name="session",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="analyses", to="jobs.session"
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["created_at"], name="jobs_sessio_created_4615d1_idx"),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["site", "created_at"], name="jobs_sessio_site_id_1d70c8_idx"),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["machine", "performed_at"], name="jobs_sessio_machine_0283ba_idx"),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["rotor", "performed_at"], name="jobs_sessio_rotor_i_05b2d5_idx"),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("is_current", True)), fields=["site", "verdict"], name="current_sessions"
            ),
        ),
        migrations.AddConstraint(
            model_name="session",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)), fields=("rotor",), name="one_current_session"
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(fields=("session", "number"), name="one_run_per_number"),
        ),
        migrations.AddIndex(
            model_name="analysis",
            index=models.Index(
                condition=models.Q(("wake_at__isnull", False)), fields=["wake_at"], name="analysis_wake"
            ),
        ),
        migrations.AddIndex(
            model_name="analysis",
            index=models.Index(fields=["created_at"], name="jobs_analys_created_861d75_idx"),
        ),
        migrations.AddIndex(
            model_name="analysis",
            index=models.Index(fields=["machine", "created_at"], name="jobs_analys_machine_a444bc_idx"),
        ),
    ]
