import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("archive", "0002_append_only"),
        ("assets", "0003_instruments"),
        ("jobs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Outcome",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField()),
                ("archived_at", models.DateTimeField()),
                ("measured_at", models.DateTimeField()),
                (
                    "finding",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pass", "Pass"),
                            ("fail", "Fail"),
                            ("inconclusive", "Inconclusive"),
                            ("found_bad", "Found Bad"),
                        ],
                        max_length=16,
                    ),
                ),
                ("is_amendment", models.BooleanField()),
                ("summary", models.TextField()),
            ],
        ),
        migrations.AddField(
            model_name="run",
            name="added_later",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="session",
            name="amendment_reason",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="session",
            name="amends",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="amendments", to="jobs.session"
            ),
        ),
        migrations.AddField(
            model_name="session",
            name="concession",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="session",
            name="instrument",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="assets.instrument",
            ),
        ),
        migrations.AddField(
            model_name="session",
            name="last_measured_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AlterField(
            model_name="session",
            name="state",
            field=models.CharField(
                choices=[
                    ("open", "Open"),
                    ("submitted", "Submitted"),
                    ("approved", "Approved"),
                    ("superseded", "Superseded"),
                    ("discarded", "Discarded"),
                ],
                default="open",
                max_length=16,
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("state", "submitted")), fields=["site", "created_at"], name="awaiting_approval"
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["instrument", "last_measured_at"], name="jobs_sessio_instrum_ba646e_idx"),
        ),
        migrations.AddField(
            model_name="outcome",
            name="entry",
            field=models.OneToOneField(
                db_constraint=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="archive.entry"
            ),
        ),
        migrations.AddField(
            model_name="outcome",
            name="rotor",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.rotor"
            ),
        ),
        migrations.AddField(
            model_name="outcome",
            name="session",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="jobs.session"
            ),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(fields=["rotor", "measured_at", "archived_at"], name="jobs_outcom_rotor_i_a1ed87_idx"),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.UniqueConstraint(fields=("session", "revision"), name="one_outcome_per_revision"),
        ),
    ]
