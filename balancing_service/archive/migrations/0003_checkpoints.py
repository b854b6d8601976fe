import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("archive", "0002_append_only"),
        ("assets", "0002_iso_grades"),
    ]

    operations = [
        migrations.AddField(
            model_name="chain",
            name="sign_after",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="chain",
            name="signed_length",
            field=models.PositiveBigIntegerField(db_default=0),
        ),
        migrations.CreateModel(
            name="Checkpoint",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("length", models.PositiveBigIntegerField()),
                ("text", models.TextField()),
                ("signature", models.CharField(max_length=88)),
                (
                    "machine",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checkpoints",
                        to="assets.machine",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("machine", "length"), name="one_checkpoint_per_length")
                ],
            },
        ),
    ]
