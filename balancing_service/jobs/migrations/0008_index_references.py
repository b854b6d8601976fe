from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0008_rotor_serial"),
        ("jobs", "0007_result_in_archive"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["latest_analysis"], name="jobs_sessio_latest__3ba3c6_idx"),
        ),
    ]
