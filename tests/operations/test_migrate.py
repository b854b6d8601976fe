import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.operations.installations import installation, refusal, sql

FUTURE = "INSERT INTO django_migrations (app, name, applied) VALUES ('jobs', '9999_future', '2099-01-01 00:00:00')"


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_processes_that_migrate_at_once_take_turns_and_none_starts_on_a_newer_database(database):
    with installation(database) as service, ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda name: service.manage("create_token", name, "--role", "viewer"), "abc"))
        assert sql(service, "SELECT count(*) FROM accounts_user") == [(3,)]
        assert not sql(service, "SELECT app, name FROM django_migrations GROUP BY app, name HAVING count(*) > 1")
        sql(service, FUTURE)
        if database == "sqlite":
            assert "jobs.9999_future" in refusal(service, "serve", "--port", service.port)
            return
        assert "jobs.9999_future" in refusal(service, "sweep")
        command = [sys.executable, "-m", "celery", "--app", "workers", "worker"]
        worker = subprocess.run(command, cwd=service.root, env=service.env, capture_output=True, text=True, timeout=120)
        assert worker.returncode
        assert "jobs.9999_future" in worker.stderr
