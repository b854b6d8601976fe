import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import balancing_service.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0003_password_links"),
        ("assets", "0003_instruments"),
        ("jobs", "0003_append_only"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Import",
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
                ("file_name", models.CharField(max_length=200)),
                ("file_path", models.CharField(max_length=200)),
                ("size_bytes", models.PositiveIntegerField()),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                (
                    "content",
                    models.CharField(
                        blank=True, choices=[("run_sheets", "Run sheets"), ("asset_list", "Asset list")], max_length=16
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("reading", "Reading"),
                            ("needs_answers", "Needs answers"),
                            ("ready", "Ready to import"),
                            ("storing", "Importing"),
                            ("imported", "Imported"),
                            ("cancelled", "Cancelled"),
                            ("failed", "Failed"),
                        ],
                        default="reading",
                        max_length=16,
                    ),
                ),
                ("answers", balancing_service.columns.JSONText()),
                ("revision", models.PositiveIntegerField(default=1)),
                ("confirm_when_ready", models.BooleanField(default=False)),
                ("confirmed_at", models.DateTimeField(null=True)),
                ("preview", balancing_service.columns.JSONText(null=True)),
                ("counts", balancing_service.columns.JSONText(default=dict)),
                ("done", models.PositiveIntegerField(default=0)),
                ("total", models.PositiveIntegerField(default=0)),
                (
                    "acting_token",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.token"
                    ),
                ),
                (
                    "acting_user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.site"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ImportedJob",
            fields=[
                (
                    "session",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="imported",
                        serialize=False,
                        to="jobs.session",
                    ),
                ),
                ("origin", models.CharField(db_index=True, max_length=64)),
                ("digest", models.CharField(max_length=64)),
                ("date", models.CharField(max_length=40)),
                ("performed_at", models.DateTimeField()),
                (
                    "machine",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.machine",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.import"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ImportItem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("kind", models.CharField(max_length=8)),
                ("key", models.TextField()),
                ("worksheet", models.TextField(blank=True)),
                ("rows", balancing_service.columns.JSONText(default=list)),
                ("data", balancing_service.columns.JSONText(null=True)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("created", "Created"),
                            ("updated", "Updated"),
                            ("unchanged", "Unchanged"),
                            ("duplicate", "Duplicate"),
                            ("held_up", "Held up"),
                            ("refused", "Refused"),
                        ],
                        max_length=16,
                    ),
                ),
                ("done", models.BooleanField(default=False)),
                ("report", balancing_service.columns.JSONText(default=dict)),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="items",
                        to="exchange.import",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ImportMapping",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200)),
                ("answers", balancing_service.columns.JSONText()),
                (
                    "saved_by",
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
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(condition=models.Q(("wake_at__isnull", False)), fields=["wake_at"], name="import_wake"),
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(fields=["created_at"], name="exchange_im_created_ef8473_idx"),
        ),
        migrations.AddIndex(
            model_name="importedjob",
            index=models.Index(fields=["machine", "digest", "performed_at"], name="exchange_im_machine_0a9bd7_idx"),
        ),
        migrations.AddConstraint(
            model_name="importitem",
            constraint=models.UniqueConstraint(fields=("source", "number"), name="one_item_per_number"),
        ),
        migrations.AddConstraint(
            model_name="importmapping",
            constraint=models.UniqueConstraint(fields=("site", "name"), name="mapping_name_in_site"),
        ),
    ]
