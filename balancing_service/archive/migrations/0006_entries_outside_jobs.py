from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("archive", "0005_register"),
        ("assets", "0007_workshop"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("session_id", None)),
                fields=["machine", "kind", "sequence"],
                name="entries_outside_jobs",
            ),
        ),
    ]
