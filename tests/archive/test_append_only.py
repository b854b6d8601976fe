import pytest
from django.db import DatabaseError, connection, transaction

from tests.archive.tampering import sql, verify_archive

TABLES = ["archive_entry", "archive_checkpoint"]


def assert_refused(statement):
    with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
        sql(statement)
    assert "9 entries" in verify_archive()[1]


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("statement", ["UPDATE {} SET text = ''", "DELETE FROM {}"])
def test_the_database_refuses_changes(pump, table, statement):
    assert_refused(statement.format(table))


@pytest.mark.parametrize("table", TABLES)
def test_each_database_refuses_its_own_ways_around(pump, table):
    if connection.vendor == "postgresql":
        sql("SET CONSTRAINTS ALL IMMEDIATE")
        assert_refused(f"TRUNCATE {table} CASCADE")
        assert_refused(f"INSERT INTO {table} SELECT * FROM {table} LIMIT 1 ON CONFLICT (id) DO UPDATE SET text = ''")
        return
    columns = [name for (name,) in sql(f"SELECT name FROM pragma_table_info('{table}') WHERE name != 'id'")]
    rest, new_id = ", ".join(columns), "lower(hex(randomblob(16)))"
    assert_refused(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table} LIMIT 1")
    assert_refused(f"REPLACE INTO {table} (id, {rest}) SELECT {new_id}, {rest} FROM {table} LIMIT 1")
    unlike = ", ".join({"sequence": "99", "length": "99", "source_id": new_id}.get(name, name) for name in columns)
    assert_refused(f"REPLACE INTO {table} (rowid, id, {rest}) SELECT rowid, {new_id}, {unlike} FROM {table} LIMIT 1")
