from typing import Any

from django.core.management.base import BaseCommand, CommandError

from ....assets.models import Machine
from ...verification import verify_chain


class Command(BaseCommand):
    help = "check every machine's hash chain, and name the first bad entry of each"
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        entries = machines = broken = 0
        for machine in Machine.objects.select_related("site").order_by("site__code", "tag").iterator():
            report = verify_chain(machine)
            entries, machines = entries + report.entries_checked, machines + 1
            if report.fault:
                broken += 1
                where = f"Machine {machine.tag} at {machine.site.code} ({machine.pk})"
                self.stderr.write(f"{where}, entry {report.entries_checked + 1}: {report.fault}.")
        if broken:
            raise CommandError(f"{broken} of {machines} chains are broken.")
        self.stdout.write(f"The archive is whole: {entries} entries on {machines} machines.")
