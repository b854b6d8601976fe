import logging

from django.db import migrations

from balancing_service.archive.append_only import protect

log = logging.getLogger(__name__)
_protection = protect("quality_jobstanding")


def judge_again(apps, editor):
    from balancing_service.archive.copies import UNREADABLE
    from balancing_service.archive.records import DamagedEntry
    from balancing_service.quality.standing.ledger import COLUMNS
    from balancing_service.quality.standing_rows import replayed

    results, standings = apps.get_model("jobs", "IndexedResult"), apps.get_model("quality", "JobStanding")
    signatures, entries = apps.get_model("quality", "Signature"), apps.get_model("archive", "Entry")
    for rotor in list(results.objects.filter(finding="pass").values_list("rotor", flat=True).distinct()):
        stored = standings.objects.filter(rotor=rotor).order_by("id")
        try:
            rows = list(replayed(rotor, results, signatures, entries))
        except (DamagedEntry, AssertionError, *UNREADABLE):
            continue  # Verification names it. It must not stop an upgrade.
        if rows != list(stored.values("job", "since", *COLUMNS)):
            log.warning("The status of rotor %s, now or in the past, is another under this release's rule.", rotor)
            stored.delete()
            standings.objects.bulk_create((standings(rotor_id=rotor, **row) for row in rows), batch_size=500)
    if editor.connection.vendor == "postgresql":
        editor.connection.check_constraints()  # A table with checks pending cannot be altered.


class Migration(migrations.Migration):
    """Withholds the passes that rely on several changes, each of which would have been enough."""

    dependencies = [("quality", "0004_judge_the_past")]
    operations = [
        migrations.RunPython(_protection.reverse_code, _protection.code),
        migrations.RunPython(judge_again, migrations.RunPython.noop),
        _protection,
    ]
