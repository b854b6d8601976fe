import uuid

import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0002_iso_grades"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalrotor",
            name="check_interval_days",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="historicalsite",
            name="check_interval_days",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="rotor",
            name="check_interval_days",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="site",
            name="check_interval_days",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.CreateModel(
            name="HistoricalInstrument",
            fields=[
                ("id", models.UUIDField(db_index=True, default=uuid.uuid4, editable=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("retired", models.BooleanField(default=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("analyser", "Portable analyser"),
                            ("gravity", "Gravity balancing machine"),
                            ("centrifugal", "Centrifugal balancing machine"),
                            ("hard_bearing", "Hard-bearing balancing machine"),
                            ("resonance", "Resonance balancing machine"),
                            ("soft_bearing", "Soft-bearing balancing machine"),
                            ("compensating", "Compensating balancing machine"),
                            ("direct_reading", "Direct-reading balancing machine"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("manufacturer", models.CharField(blank=True, max_length=200)),
                ("model", models.CharField(blank=True, max_length=200)),
                ("serial_number", models.CharField(max_length=200)),
                ("amplitude_error_percent", models.FloatField(default=0)),
                ("phase_error_deg", models.FloatField(default=0)),
                ("noise_floor", models.FloatField(default=0)),
                ("noise_floor_unit", models.CharField(blank=True, max_length=200)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.site",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical instrument",
                "verbose_name_plural": "historical instruments",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("retired", models.BooleanField(default=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("analyser", "Portable analyser"),
                            ("gravity", "Gravity balancing machine"),
                            ("centrifugal", "Centrifugal balancing machine"),
                            ("hard_bearing", "Hard-bearing balancing machine"),
                            ("resonance", "Resonance balancing machine"),
                            ("soft_bearing", "Soft-bearing balancing machine"),
                            ("compensating", "Compensating balancing machine"),
                            ("direct_reading", "Direct-reading balancing machine"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("manufacturer", models.CharField(blank=True, max_length=200)),
                ("model", models.CharField(blank=True, max_length=200)),
                ("serial_number", models.CharField(max_length=200)),
                ("amplitude_error_percent", models.FloatField(default=0)),
                ("phase_error_deg", models.FloatField(default=0)),
                ("noise_floor", models.FloatField(default=0)),
                ("noise_floor_unit", models.CharField(blank=True, max_length=200)),
                (
                    "site",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="assets.site",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Calibration",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("calibrated_on", models.DateField()),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("passed", "Passed"),
                            ("adjusted", "Found out of tolerance, and adjusted"),
                            ("failed", "Failed"),
                        ],
                        max_length=16,
                    ),
                ),
                ("due_on", models.DateField(null=True)),
                ("laboratory", models.CharField(blank=True, max_length=200)),
                ("certificate_number", models.CharField(blank=True, max_length=200)),
                ("notes", models.TextField(blank=True)),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "replaces",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.calibration",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calibrations", to="assets.instrument"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
