from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0008_rotor_serial"),
        ("jobs", "0008_index_references"),
        ("quality", "0005_judge_changes_together"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="signature",
            index=models.Index(fields=["related_session"], name="quality_sig_related_5aa129_idx"),
        ),
    ]
