from uuid import NAMESPACE_URL, uuid5

from django.db import migrations

# A copy of the engine's table: a migration must keep doing what it did.
ISO_GRADES = [
    (0.4, "Gyroscopes, precision spindles"),
    (1, "Grinder drives"),
    (2.5, "Compressors, gas and steam turbines; motors from 80 mm shaft height and above 950 rpm"),
    (6.3, "Fans, pumps, general machinery; motors under 80 mm shaft height or up to 950 rpm"),
    (16, "Farm machinery, crushers, cardan shafts"),
    (40, "Car wheels; inherently balanced crank drives on elastic mounts"),
    (100, "Whole piston engines of cars, trucks and locomotives"),
    (250, "Inherently unbalanced crank drives on rigid mounts"),
    (630, "Inherently unbalanced crank drives on elastic mounts"),
    (1600, "Inherently balanced crank drives of large slow marine diesels"),
    (4000, "Inherently unbalanced crank drives of large slow marine diesels"),
]


def load(apps, editor):
    grades = apps.get_model("assets", "Grade").objects.using(editor.connection.alias)
    for value, description in ISO_GRADES:
        # The same id in every installation, so that data can move between them.
        grade_id = uuid5(NAMESPACE_URL, f"urn:iso:21940-11:G{value}")
        grades.create(id=grade_id, name=f"G{value}", value_mm_s=value, description=description, is_iso=True)


class Migration(migrations.Migration):
    dependencies = [("assets", "0001_initial")]
    operations = [migrations.RunPython(load, migrations.RunPython.noop)]
