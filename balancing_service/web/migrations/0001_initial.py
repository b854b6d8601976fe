import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="JobGuide",
            fields=[
                (
                    "session",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="guide",
                        serialize=False,
                        to="jobs.session",
                    ),
                ),
                ("rotation", models.CharField(max_length=16)),
                ("is_inspection", models.BooleanField(default=False)),
                ("starts_with_runout", models.BooleanField(default=False)),
            ],
        ),
    ]
