from django.db import migrations, models

import balancing_service.columns


class Migration(migrations.Migration):
    dependencies = [("archive", "0006_entries_outside_jobs"), ("jobs", "0006_planning")]

    operations = [
        # No table changes: old rows keep their copy of the result, in the column that they have.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RemoveField("analysis", "result"),
                migrations.AddField(
                    "analysis", "result_copy", balancing_service.columns.JSONText(db_column="result", null=True)
                ),
                migrations.AddField(
                    "analysis",
                    "entry",
                    models.ForeignObject(
                        "archive.entry", models.DO_NOTHING, ["id"], ["source_id"], null=True, related_name="+"
                    ),
                ),
            ]
        )
    ]
