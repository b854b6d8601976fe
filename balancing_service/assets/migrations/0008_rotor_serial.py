import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0007_workshop"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="rotor",
            index=models.Index(django.db.models.functions.text.Upper("serial_number"), name="rotor_serial"),
        ),
    ]
