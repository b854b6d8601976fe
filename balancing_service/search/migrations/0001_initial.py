from django.db import migrations, models

import balancing_service.search.models


def fill(apps, editor):
    from balancing_service.search.indexing import index_everything

    index_everything(apps)


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("assets", "0006_site_policy"),
        ("certificates", "0002_reissues"),
        ("jobs", "0006_planning"),
        ("service_reports", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Term",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=16)),
                ("record", models.UUIDField(db_index=True)),
                ("site", models.UUIDField()),
                ("key", balancing_service.search.models.KeyField()),
                ("shared", models.PositiveIntegerField()),
            ],
            options={
                "indexes": [
                    models.Index(fields=["kind", "key", "record", "shared"], name="terms_everywhere"),
                    models.Index(fields=["site", "kind", "key", "record", "shared"], name="terms_at_site"),
                ],
            },
        ),
        migrations.RunPython(fill, migrations.RunPython.noop),
    ]
