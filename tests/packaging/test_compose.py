import json
import re
import subprocess
import sys
from contextlib import ExitStack

import psycopg
import pytest

from balancing_service.operations.backups import age
from tests.operations.installations import refusal
from tests.own_postgres import OwnPostgres, require_program
from tests.packaging.compose import COMPOSE_FILE, Composed, services
from tests.servers import ROOT, wait_for

pytestmark = pytest.mark.xdist_group("compose")

PASSWORDS = {
    "POSTGRES_PASSWORD": "simulated-superuser-password",
    "POSTGRES_OWNER_PASSWORD": "simulated-owner-password",
    "POSTGRES_SERVICE_PASSWORD": "simulated-service-password",
    "REDIS_PASSWORD": "simulated-broker-password",
}
DOTENV = PASSWORDS | {"BALANCING_METRICS_TOKEN": "simulated-metrics-token", "BALANCING_RESEND_SECONDS": "2"}
DOTENV |= {"BALANCING_DATABASE_TIMEOUT_SECONDS": "2"}
OURS = ("server", "worker-quick", "worker-heavy", "worker-outbound", "sweep")


def test_the_file_follows_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE_FILE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("missing", PASSWORDS)
def test_no_password_has_a_default(missing):
    with pytest.raises(KeyError, match=missing):
        services({name: value for name, value in PASSWORDS.items() if name != missing})


def test_every_service_has_a_memory_limit():
    assert [name for name, service in services(PASSWORDS).items() if "mem_limit" not in service] == []


def test_https_is_optional_leads_to_the_server_and_says_what_it_lacks():
    caddy, server = (services(PASSWORDS)[name] for name in ("caddy", "server"))
    assert caddy["profiles"] == ["https"]
    caddyfile = (ROOT / caddy["volumes"][0].partition(":")[0]).read_text()
    assert f"reverse_proxy server:{server['command'][-1]}" in caddyfile
    assert set(re.findall(r"\{\$(\w+)\}", caddyfile)) == caddy["environment"].keys()
    command = [each.replace("$$", "$") for each in caddy["command"]]
    done = subprocess.run(
        command, env={"PATH": "/bin:/usr/bin", "BALANCING_PUBLIC_URL": ""}, capture_output=True, text=True
    )
    assert (done.returncode, "Set BALANCING_PUBLIC_URL" in done.stderr) == (1, True)


def test_the_image_is_not_root_and_copies_only_what_exists_and_is_let_in():
    dockerfile = (ROOT / "Dockerfile").read_text()
    assert int(re.findall(r"^USER (\d+)$", dockerfile, re.MULTILINE)[-1]) > 0
    copied = {name for line in re.findall(r"^COPY (.*) \S+$", dockerfile, re.MULTILINE) for name in line.split()}
    assert copied == set(re.findall(r"^!(.*)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert all((ROOT / name).exists() for name in copied)


@pytest.fixture(scope="module")
def stack():
    """On an older volume, whose first tables and triggers the superuser made."""
    for program in ("initdb", "psql", "redis-server"):
        require_program(program)
    image = services(DOTENV)["postgres"]["environment"]
    with OwnPostgres(superuser=image["POSTGRES_USER"], password=image["POSTGRES_PASSWORD"]) as postgres:
        postgres.execute(f"CREATE DATABASE {image['POSTGRES_DB']}")
        composed = Composed(DOTENV, postgres)
        as_before = {"DATABASE_URL": postgres.url(image["POSTGRES_DB"])}
        older = composed.run("migrate", "balancing-service", "migrate", "archive", "0002", "--skip-checks", **as_before)
        assert postgres.execute("SELECT 1 FROM pg_trigger WHERE NOT tgisinternal", "balancing"), older.stderr
        with composed:
            wait_for(lambda: not down(composed), what="readiness")
            yield composed


def down(stack):
    reply = stack.http.request("GET", f"{stack.url}/readyz")
    parts = {part for part, state in reply.json().items() if state == "down"}
    assert reply.status == (503 if parts else 200)
    return parts


def test_every_service_passes_its_health_check(stack):
    assert [name for name in ("postgres", *OURS) if not stack.is_healthy(name)] == []


def test_a_job_is_archived_and_its_id_is_in_the_workers_log(stack):
    job = stack.start_job(stack.new_fan(), headers={"X-Request-ID": "compose-1"})
    assert stack.analysed(job)["result"]["verdict"] == "pass"
    log = stack.folder / "worker-quick.log"
    [line] = wait_for(lambda: re.findall(".*compose-1.*", log.read_text()))
    assert json.loads(line)["request_id"] == "compose-1"
    scraped = stack.send("GET", f"{stack.url}/metrics", token=DOTENV["BALANCING_METRICS_TOKEN"])
    assert 'balancing_up{part="quick"} 1.0' in scraped.data.decode()


def test_the_deployment_check_is_clean_behind_a_tls_proxy(stack, monkeypatch):
    monkeypatch.setitem(stack.env, "BALANCING_PUBLIC_URL", "https://balancing.example.com")
    assert "no issues" in stack.manage("check", "--deploy", "--fail-level", "DEBUG").stdout


def test_readiness_follows_the_broker_and_the_database(stack):
    stack.kill("redis")
    assert "broker" in down(stack)
    assert not stack.is_healthy("redis")
    stack.start("redis")
    wait_for(lambda: not down(stack), what="the workers to come back")
    stack.postgres.crash()
    wait_for(lambda: "database" in down(stack))
    stack.postgres.start()
    wait_for(lambda: not down(stack), what="the database to come back")


def test_a_worker_gives_up_on_a_frozen_database_and_does_the_job_afterwards(stack):
    rotor, log = stack.new_fan(), stack.folder / "worker-quick.log"
    with stack.paused("worker-quick"):
        job, logged = stack.start_job(rotor), len(log.read_text())
        (freeze := ExitStack()).enter_context(stack.postgres.frozen())
    with freeze:
        wait_for(lambda: "OperationalError" in log.read_text()[logged:], what="the worker to give up")
    wait_for(lambda: stack.send("GET", "sites/").status == 200, what="the database to come back", pause=0.3)
    assert stack.analysed(job, pause=0.3)["result"]["verdict"] == "pass"


def test_the_service_knows_no_better_password_than_its_own(stack):
    for name in OURS:
        known = json.dumps(stack.environment_of(name))
        assert PASSWORDS["POSTGRES_PASSWORD"] not in known
        assert PASSWORDS["POSTGRES_OWNER_PASSWORD"] not in known


def assert_cannot_touch_the_archive(url):
    with psycopg.connect(url, autocommit=True) as service:
        triggers = service.execute("SELECT tgrelid::regclass, tgname FROM pg_trigger WHERE NOT tgisinternal").fetchall()
        assert "archive_entry" in dict(triggers)
        forbidden = [
            "SET session_replication_role = replica",
            "SET ROLE balancing_owner",
            "DROP FUNCTION refuse_change CASCADE",
            "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN END'",
            "DROP SCHEMA public CASCADE",
            "CREATE TABLE another (id int)",
            "UPDATE pg_trigger SET tgenabled = 'D'",
        ]
        for table, trigger in triggers:
            forbidden += [f"DROP TRIGGER {trigger} ON {table}", f"ALTER TABLE {table} DISABLE TRIGGER USER"]
            forbidden += [f"DROP TABLE {table} CASCADE", f"TRUNCATE {table} CASCADE"]
        for statement in forbidden:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                service.execute(statement)
        with pytest.raises(psycopg.IntegrityError, match="append-only"):
            service.execute("DELETE FROM archive_entry")


def test_the_service_cannot_remove_what_guards_the_archive_and_is_told_who_can(stack):
    assert stack.run("roles").returncode == 0  # Each `up` runs it again.
    assert_cannot_touch_the_archive(stack.env["DATABASE_URL"])
    assert "docker compose run --rm migrate" in refusal(stack, "migrate", "webhooks", "0001", "--skip-checks")


def test_the_services_encrypted_backup_is_restored_on_new_volumes(stack, tmp_path):
    job = stack.analysed(stack.start_job(stack.new_fan()))
    key, public_key = age.new_key()
    (tmp_path / "key").write_text(key)
    stack.manage("backup", tmp_path / "copy.age", "--encrypt-to", public_key)
    stack.postgres.execute("CREATE DATABASE restored")
    roles = stack.services["roles"]["command"]
    assert stack.run("roles", *roles, "--dbname", "restored").returncode == 0
    urls = {name: stack.environment_of(name)["DATABASE_URL"] for name in ("migrate", "server")}
    urls = {name: url.removesuffix("balancing") + "restored" for name, url in urls.items()}
    restore = ["balancing-service", "restore", str(tmp_path / "copy.age"), "--key", str(tmp_path / "key")]
    done = stack.run("migrate", *restore, DATABASE_URL=urls["migrate"], BALANCING_DATA_DIR=str(tmp_path / "new"))
    assert done.returncode == 0, done.stderr
    with psycopg.connect(urls["server"]) as service:
        assert service.execute("SELECT status FROM jobs_analysis WHERE id = %s", [job["id"]]).fetchone()
    assert_cannot_touch_the_archive(urls["server"])


def test_each_service_stops_cleanly_is_missed_and_has_logged_no_secret(stack):
    def stop(*names):
        for name in names:
            stack.processes[name].terminate()
        assert [stack.processes[name].wait(60) for name in names] == [0] * len(names)

    stop("worker-heavy", "sweep")
    wait_for(lambda: down(stack) == {"heavy", "sweep"})
    assert not stack.is_healthy("worker-heavy")
    assert not stack.is_healthy("server")
    stop("worker-quick", "worker-outbound", "server")
    secrets = (*PASSWORDS.values(), DOTENV["BALANCING_METRICS_TOKEN"], stack.token)
    assert not [secret for secret in secrets if secret in stack.logs()]
