"""Triggers that make a table append-only in both databases. Migrations use this, so it must not change meaning."""

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

_REFUSAL = "This table is append-only"


def protect(table: str) -> migrations.RunPython:
    def create(apps: object, editor: BaseDatabaseSchemaEditor) -> None:
        drop(apps, editor)
        if editor.connection.vendor == "postgresql":
            editor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS"
                f" $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END $$"
            )
            editor.execute(
                f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
                " FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
            )
        else:
            for change in ("update", "delete"):
                editor.execute(
                    f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table}"
                    f" BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
                )
            # INSERT OR REPLACE deletes the rows in its way without firing their DELETE trigger.
            clashes = " OR ".join(
                f"EXISTS (SELECT 1 FROM {table} WHERE {' AND '.join(f'[{name}] = NEW.[{name}]' for name in key)})"
                for key in _unique_keys(editor, table)
            )
            editor.execute(
                f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {clashes}"
                f" BEGIN SELECT RAISE(ABORT, '{_REFUSAL}, and has this row already'); END"
            )

    def drop(apps: object, editor: BaseDatabaseSchemaEditor) -> None:
        if editor.connection.vendor == "postgresql":
            editor.execute(f"DROP TRIGGER IF EXISTS {table}_append_only ON {table}")
        else:
            for change in ("update", "delete", "replace"):
                editor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{change}")

    return migrations.RunPython(create, drop)


def _unique_keys(editor: BaseDatabaseSchemaEditor, table: str) -> list[list[str]]:
    with editor.connection.cursor() as cursor:
        indexes = cursor.execute('SELECT name FROM pragma_index_list(%s) WHERE "unique" AND NOT partial', [table])
        keys = [
            [column for (column,) in cursor.execute("SELECT name FROM pragma_index_info(%s)", [index]).fetchall()]
            for (index,) in indexes.fetchall()
        ]
    return [["rowid"], *(key for key in keys if None not in key)]
