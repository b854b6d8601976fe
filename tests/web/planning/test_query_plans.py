"""Every list is read along an index, in the index's order. `benchmarks/job_search.py` has the times."""

import re

from django.db import connection

from benchmarks.job_search import PAGES, fill

OWN = ["assigned_to_do", "own_to_do", "assigned_passed", "own_passed"]
INDEXES = {
    # For a user of all sites, and for one of a site that has few of the jobs.
    "search": (["terms_everywhere"], ["terms_at_site"]),
    "jobs, mine": (OWN, OWN),
    "jobs, due": (["all_due_jobs"], ["due_jobs"]),
    "jobs, planned": (["all_planned_jobs"], ["planned_jobs"]),
    "jobs, approval": (["all_awaiting_approval"], ["awaiting_approval"]),
    "jobs, all": (["jobs_sessio_created_\\w+"], ["jobs_sessio_site_id_\\w+"]),
}
# With its statistics, it goes through all jobs by date where it expects a full page soon, or few rows at all.
BY_DATE_ON_POSTGRESQL = ("jobs, mine", "jobs, all")
# PostgreSQL's "Incremental Sort" and SQLite's "RIGHT PART" only order the rows of one instant.
SORTS = re.compile(r"TEMP B-TREE FOR ORDER BY|(?<!Incremental )Sort  ")
SCANS = re.compile(r"(SCAN|Seq Scan on) (jobs_session|search_term|assets_rotor|certificates_certificate)(?! USING)")


def plans_of(client, path):
    """Of each query, with its values bound as the page binds them."""
    queries = []

    def record(execute, sql, values, *more):
        queries.append((sql, values))
        return execute(sql, values, *more)

    with connection.execute_wrapper(record):
        client.get(path)
    explain = "EXPLAIN" if connection.vendor == "postgresql" else "EXPLAIN QUERY PLAN"
    with connection.cursor() as cursor:
        for sql, values in queries:
            if sql.startswith("SELECT"):
                cursor.execute(f"{explain} {sql}", values)
                yield sql, "\n".join(row[-1] for row in cursor.fetchall())


def test_no_page_reads_or_sorts_more_than_it_shows(pages_of):
    users = fill(400)
    if connection.vendor == "postgresql":  # Tables this small are cheaper to read whole.
        for way in ("seqscan", "bitmapscan", "sort"):
            connection.cursor().execute(f"SET LOCAL enable_{way} = off")
    unused = []
    for user in ("all sites", "two sites", "a quiet site"):
        client = pages_of(users[user])
        for name, path in PAGES.items():
            if not (indexes := INDEXES.get("search" if "nearly" in name else name)):
                continue
            plans = list(plans_of(client, path))
            assert [plan for _, plan in plans if SCANS.search(plan)] == [], name
            walks = [plan for sql, plan in plans if re.search(r'FROM "(jobs_session|search_term)".* LIMIT \d+$', sql)]
            assert [plan for plan in walks if SORTS.search(plan)] == [], name
            by_id = [plan for sql, plan in plans if '"id" IN (%s' in sql]
            assert [plan for plan in by_id if "(site_id=?" in plan] == [], name
            used = " ".join(re.findall(r"(?:INDEX|using) (\w+)", "\n".join(walks)))
            wanted = {"all sites": indexes[0], "a quiet site": indexes[1]}.get(user, [])
            if connection.vendor == "postgresql" and name in BY_DATE_ON_POSTGRESQL:
                wanted = [f"({each}|jobs_sessio_created_\\w+)" for each in wanted]
            unused += [(name, user, index, used) for index in wanted if not re.search(rf"\b{index}\b", used)]
    assert not unused, "\n".join(map(str, unused))
