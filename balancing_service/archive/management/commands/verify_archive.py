import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from django.core.management.base import BaseCommand, CommandError, CommandParser

from ....assets.models import Machine
from ... import checkpoint_files
from ...dependants import Difference
from ...register.verification import verify_register
from ...reports import ChainReport, Fault, RegisterReport
from ...scope import Scope
from ...signing_key import trusted_keys
from ...whole_archive import findings, useful_processes
from ..machine_names import MACHINE_HELP, machine_called

_REGISTER_FAULTY = "The register has faults."


class Command(BaseCommand):
    help = "check every chain against its hashes and checkpoints, and the records against the chains"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        only = parser.add_mutually_exclusive_group()
        only.add_argument("--machine", help=f"check only this one: {MACHINE_HELP}")
        only.add_argument("--register", action="store_true", help="check only the register, and give its figures")
        parser.add_argument(
            "--recompute",
            action="store_true",
            help="also solve each calculation again, and list the passes that no longer hold",
        )
        parser.add_argument(
            "--since",
            metavar="WHEN",
            help="check each chain only from its last checkpoint before then: 2d, 12h, or a date such as 2026-03-01",
        )
        parser.add_argument("--processes", type=int, help="by default one for each core, if the archive is large")

    def handle(
        self,
        *,
        machine: str | None,
        register: bool,
        recompute: bool,
        since: str | None,
        processes: int | None,
        **_: Any,
    ) -> None:
        if register:
            self._register_alone()
            return
        if processes is not None and processes < 1:
            raise CommandError("--processes must be at least 1.")
        scope = Scope(_one_machine(machine) if machine else None, _moment(since) if since else None)
        total, faulty = Counter[str](), set[UUID | None]()
        for found in findings(scope, recomputing=recompute, processes=processes or useful_processes()):
            match found:
                case RegisterReport():
                    self._print_register(found)
                    total.update(register_faults=len(found.faults))
                case Difference():
                    faulty.add(found.machine_id)
                    fault = Fault(found.check, found.sequence, found.detail)
                    self.stderr.write(f"Machine {_label(found.machine_id)}, {fault}.")
                case machine_id, report:
                    faulty.update([machine_id] if report.faults else [])
                    total.update(self._print_chain(machine_id, report))
        failures = [f"The archives of {len(faulty)} of {total['machines']} machines have faults."] if faulty else []
        failures += [_REGISTER_FAULTY] if total["register_faults"] else []
        if failures:
            raise CommandError(" ".join(failures))
        entries = f"{total['entries']} entries on {total['machines']} machines"
        if scope.since:
            self.stdout.write(f"What is new since {scope.since:%Y-%m-%d %H:%M} UTC is whole: {entries}.")
            self.stdout.write(f"{total['skipped']} earlier entries, and their records, were not checked.")
        else:
            self.stdout.write(f"The archive is whole: {entries}.")
        self.stdout.write(f"Signed checkpoints cover {total['signed']} of {'those checked' if since else 'them'}.")
        if total["lost"]:
            raise CommandError(
                f"{total['lost']} of {total['recomputed']} results passed under an earlier engine, and would not pass "
                "today. They stay archived as they are. Analyse each job again, or amend it if it is approved."
            )
        if recompute:
            self.stdout.write(f"All {total['recomputed']} calculations give their archived results again.")

    def _print_chain(self, machine_id: UUID, report: ChainReport) -> dict[str, int]:
        """Returns what it adds to the totals."""
        for fault in report.faults:
            self.stderr.write(f"Machine {report.label} ({machine_id}), {fault}.")
        for lost in report.lost_passes:
            self.stdout.write(f"No longer a pass: machine {report.label} ({machine_id}), {lost}")
        for note in report.notes:
            self.stdout.write(f"Note on machine {report.label}: {note}")
        return {
            "machines": 1,
            "entries": report.entries_checked - report.entries_skipped,
            "skipped": report.entries_skipped,
            "signed": report.entries_signed - report.entries_skipped,
            "recomputed": report.entries_recomputed,
            "lost": len(report.lost_passes),
        }

    def _print_register(self, report: RegisterReport) -> None:
        for fault in report.faults:
            self.stderr.write(f"Register, {fault}.")
        for note in report.notes:
            self.stdout.write(f"Note on the register: {note}")

    def _register_alone(self) -> None:
        report = verify_register(trusted_keys())
        self._print_register(report)
        if report.faults:
            raise CommandError(_REGISTER_FAULTY)
        changes = report.entries_checked + report.changes_unlinked
        self.stdout.write(f"The register is whole: {report.records_checked} records agree with its {changes} entries.")
        self.stdout.write(f"Signed checkpoints cover {report.entries_signed} of them.")
        if report.taken_in_at:
            when = report.taken_in_at[:19].replace("T", " ")
            self.stdout.write(f"Older records were taken in as they stood on {when} UTC. Nothing earlier is proved.")


def _one_machine(name: str) -> UUID:
    try:
        return machine_called(name).pk
    except CommandError:
        with suppress(ValueError):
            if any(checkpoint_files.newest_first(UUID(name))):
                return UUID(name)
        raise


def _moment(text: str) -> datetime:
    now = datetime.now(UTC)
    try:
        if age := re.fullmatch(r"(\d+)([dh])", text):
            return now - timedelta(hours=int(age[1]) * (24 if age[2] == "d" else 1))
        moment = datetime.fromisoformat(text)
        moment = moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except (ValueError, OverflowError):
        raise CommandError(
            f"--since must be an age such as 2d or 12h, or a date such as 2026-03-01, not {text!r}."
        ) from None
    if moment > now:
        raise CommandError("--since is in the future, so nothing would be checked. Without an offset it is in UTC.")
    return moment


def _label(machine_id: UUID | None) -> str:
    if machine_id is None:
        return "unknown"
    names = Machine.objects.filter(pk=machine_id).values_list("tag", "site__code").first()
    return f"{' at '.join(names or ['deleted'])} ({machine_id})"
