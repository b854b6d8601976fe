import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models
from django.db.models.functions import Coalesce, Greatest


def fill_updated_at(apps, editor):
    """Every result and signature of a session is an entry of the archive."""
    entries = apps.get_model("archive", "Entry").objects.filter(session_id=models.OuterRef("pk"))
    analysis = apps.get_model("jobs", "Analysis").objects.filter(pk=models.OuterRef("latest_analysis"))
    times = (
        entries.order_by("-created_at").values("created_at")[:1],
        analysis.values_list(Coalesce("finished_at", "created_at")),
    )
    latest = Greatest(*(Coalesce(models.Subquery(each), "created_at") for each in times))
    apps.get_model("jobs", "Session").objects.update(updated_at=latest)
    if editor.connection.vendor == "postgresql":
        editor.connection.check_constraints()  # A table with checks pending cannot be altered.


class Migration(migrations.Migration):
    dependencies = [
        ("assets", "0006_site_policy"),
        ("jobs", "0005_standing"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="session",
            name="assignee",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="session",
            name="customer",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="session",
            name="drawing_number",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="session",
            name="due_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="session",
            name="external_id",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="session",
            name="fitted_parts",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="session",
            name="key_convention",
            field=models.CharField(max_length=16, null=True),
        ),
        migrations.AddField(
            model_name="session",
            name="planned",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="session",
            name="tooling",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="session",
            name="updated_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="session",
            name="was_planned",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="session",
            name="rotation",
            field=models.CharField(max_length=16, null=True),
        ),
        migrations.RunPython(fill_updated_at, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["updated_at"], name="jobs_sessio_updated_3f60ec_idx"),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["site", "updated_at"], name="jobs_sessio_site_id_89a4b8_idx"),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("external_id", ""), _negated=True),
                fields=["external_id"],
                name="session_external_id",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("state", "submitted")), fields=["created_at"], name="all_awaiting_approval"
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("planned", True), ("state", "open")), fields=["created_at"], name="all_planned_jobs"
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("planned", True), ("state", "open")),
                fields=["site", "created_at"],
                name="planned_jobs",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(
                    ("state", "open"), models.Q(("verdict", "pass"), _negated=True), ("assignee__isnull", False)
                ),
                fields=["assignee", "created_at"],
                name="assigned_to_do",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(
                    ("state", "open"), models.Q(("verdict", "pass"), _negated=True), ("assignee__isnull", True)
                ),
                fields=["created_by", "created_at"],
                name="own_to_do",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("state", "open"), ("verdict", "pass"), ("assignee__isnull", False)),
                fields=["assignee", "created_at"],
                name="assigned_passed",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(("state", "open"), ("verdict", "pass"), ("assignee__isnull", True)),
                fields=["created_by", "created_at"],
                name="own_passed",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(
                    ("state", "open"), models.Q(("verdict", "pass"), _negated=True), ("due_on__isnull", False)
                ),
                fields=["due_on", "created_at"],
                name="all_due_jobs",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(
                condition=models.Q(
                    ("state", "open"), models.Q(("verdict", "pass"), _negated=True), ("due_on__isnull", False)
                ),
                fields=["site", "due_on", "created_at"],
                name="due_jobs",
            ),
        ),
        migrations.AddConstraint(
            model_name="session",
            constraint=models.UniqueConstraint(
                condition=models.Q(models.Q(("external_id", ""), _negated=True), ("amends", None)),
                fields=("external_id", "site"),
                name="session_external_id_in_site",
            ),
        ),
    ]
