from typing import Any

from django.core.management.commands import migrate

from ....archive.register.writing import take_in
from ....postgresql.roles import as_owner
from ...schema import applied_migrations, is_up_to_date, refuse_if_newer, schema_lock


class Command(migrate.Command):
    """Django's command, which every other command migrates through, made safe to run from many processes."""

    help = "bring the database up to date; serve does this by itself"

    def execute(self, *arguments: Any, **options: Any) -> Any:
        with schema_lock(), as_owner():
            applied = applied_migrations()
            refuse_if_newer(applied)
            # Even with nothing to do, Django's command would rebuild every model, which slows each start.
            is_ready = options["verbosity"] == 0 and not options["app_label"] and is_up_to_date(applied)
            output = None if is_ready else super().execute(*arguments, **options)
            only_asks = options["plan"] or options["check_unapplied"]
            if is_ready or (not only_asks and is_up_to_date(applied_migrations())):
                take_in()
            return output
