"""Bringing the database up to date, which the first command on a new installation has to do."""

from django.core.management import call_command


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
