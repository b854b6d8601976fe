from typing import Any

from django.core.management.commands import migrate

from ...schema import applied_migrations, is_up_to_date, refuse_if_newer, schema_lock


class Command(migrate.Command):
    """Django's command, which every other command migrates through, made safe to run from many processes."""

    help = "bring the database up to date; serve does this by itself"

    def execute(self, *arguments: Any, **options: Any) -> Any:
        with schema_lock():
            applied = applied_migrations()
            refuse_if_newer(applied)
            # Even with nothing to do, Django's command would rebuild every model, which slows each start.
            if options["verbosity"] == 0 and not options["app_label"] and is_up_to_date(applied):
                return None
            return super().execute(*arguments, **options)
