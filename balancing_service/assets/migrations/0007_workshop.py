from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0006_site_policy"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalmachine",
            name="is_workshop",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="machine",
            name="is_workshop",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddConstraint(
            model_name="machine",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_workshop", True)), fields=("site",), name="one_workshop_in_site"
            ),
        ),
    ]
