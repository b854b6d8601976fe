from django.db import migrations, models


def move_rotation(apps, editor):
    guides = apps.get_model("web", "JobGuide").objects.filter(session=models.OuterRef("pk"))
    guided = apps.get_model("jobs", "Session").objects.filter(models.Exists(guides))
    guided.update(rotation=models.Subquery(guides.values("rotation")))
    if editor.connection.vendor == "postgresql":
        editor.connection.check_constraints()  # A table with checks pending cannot be altered.


class Migration(migrations.Migration):
    dependencies = [("jobs", "0006_planning"), ("web", "0001_initial")]

    operations = [
        migrations.RunPython(move_rotation, migrations.RunPython.noop),
        migrations.RemoveField(model_name="jobguide", name="rotation"),
    ]
