"""The service as real processes on this machine, for tests and benchmarks. Everything it starts, it stops."""

import atexit
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg
import urllib3

from tests import simulated_fan

ROOT = Path(__file__).resolve().parents[1]
POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgres://127.0.0.1:5432/postgres")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=90, what="the condition", pause=0.05):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}")
        time.sleep(pause)
    return found


def missing_services():
    """What the production mode lacks on this machine, or None."""
    if not shutil.which("redis-server"):
        return "redis-server is not on PATH"
    try:
        psycopg.connect(POSTGRES_URL, connect_timeout=3).close()
    except psycopg.Error:
        return "no PostgreSQL at TEST_POSTGRES_URL"
    return None


def require_services():
    import pytest

    if reason := missing_services():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


class Deployment:
    """`with Deployment("embedded" or "production") as service:` starts everything on an empty database.

    Production is a database of its own on PostgreSQL, a Redis of its own, the server, `workers` and the sweep.
    `postgres` is an `OwnPostgres` to use instead of the machine's.
    """

    def __init__(self, mode="embedded", *, workers=1, settings=None, serve_arguments=(), root=ROOT, postgres=None):
        self.postgres, self._cluster = postgres, postgres.url() if postgres else POSTGRES_URL
        self.mode, self.workers, self.serve_arguments, self.root = mode, workers, serve_arguments, root
        self.folder = Path(tempfile.mkdtemp(prefix="balancing-"))
        self.port, self.redis_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.processes, self.token = {}, None
        self.http = urllib3.PoolManager(maxsize=64, retries=False, timeout=90)
        self.database = f"test_balancing_{uuid.uuid4().hex[:12]}" if mode == "production" else None
        own = ("DATABASE_URL", "REDIS_URL", "DJANGO_", "BALANCING_")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(own)}
        self.env |= {"BALANCING_DATA_DIR": str(self.folder / "data"), **(settings or {})}
        if self.database:
            self.env["DATABASE_URL"] = urlsplit(self._cluster)._replace(path=f"/{self.database}").geturl()
            self.env["REDIS_URL"] = f"redis://127.0.0.1:{self.redis_port}/0"

    def __enter__(self):
        try:
            if self.postgres:
                self._migrate()
            else:
                self._copy_database_of(_migrated(self.mode, self.env.get("DJANGO_SETTINGS_MODULE", "")))
            self.start_all()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, error_type, *error):
        if error_type:
            print(self.logs()[-6000:], file=sys.stderr)
        self.close()

    def create_database(self):
        if self.database:
            self._administer(f"CREATE DATABASE {self.database}")

    def _migrate(self):
        self.create_database()
        self.token = self.manage("create_token", "admin", "--role", "admin").stdout.split()[-1]

    def _copy_database_of(self, template):
        self.token = template.token
        if self.database:
            self._administer(f"CREATE DATABASE {self.database} TEMPLATE {template.database}")
        else:
            keys = shutil.ignore_patterns("keys")
            shutil.copytree(template.folder / "data", self.folder / "data", ignore=keys, dirs_exist_ok=True)

    def close(self):
        for name in list(self.processes):
            self.kill(name)
        if self.database:
            self._administer(f"DROP DATABASE IF EXISTS {self.database} WITH (FORCE)")
        shutil.rmtree(self.folder, ignore_errors=True)

    def _administer(self, statement):
        with psycopg.connect(self._cluster, autocommit=True) as connection:
            connection.execute(statement)

    def start_all(self):
        if self.mode == "production":
            for name in ("redis", "sweep", *(f"worker-{number}" for number in range(1, self.workers + 1))):
                self.start(name)
        self.start("server")

    def command_of(self, name):
        python = sys.executable
        if name == "redis":
            return ["redis-server", "--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", ""]
        if name == "server":
            return [python, "manage.py", "serve", "--port", str(self.port), *self.serve_arguments]
        if name == "sweep":
            return [python, "manage.py", "sweep"]
        options = ["--concurrency", "1", "--hostname", name, "--without-mingle", "--without-gossip"]
        return [python, "-m", "celery", "--app", "workers", "worker", *options]

    def start(self, name, command=None):
        """Starts "server", "redis", "sweep" or "worker-N"."""
        with (self.folder / f"{name}.log").open("a") as log:
            command = command or self.command_of(name)
            self.processes[name] = subprocess.Popen(command, cwd=self.root, env=self.env, stdout=log, stderr=log)
        if name == "server":
            wait_for(self._is_up, what="the server")

    def _is_up(self):
        assert self.processes["server"].poll() is None, self.logs()
        with suppress(urllib3.exceptions.HTTPError):
            return self.http.request("GET", f"{self.url}/healthz").status == 200

    def kill(self, name):
        """Ends the process and its children at once, as a power cut would."""
        self._with_children(name, psutil.Process.kill)
        self.processes.pop(name).wait()

    @contextmanager
    def paused(self, *names):
        for name in names:
            self._with_children(name, psutil.Process.suspend)
        try:
            yield
        finally:
            for name in names:
                self._with_children(name, psutil.Process.resume)

    def _with_children(self, name, act):
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(self.processes[name].pid)
            for each in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    act(each)

    def logs(self):
        return "\n".join(f"--- {log.name}\n{log.read_text()}" for log in sorted(self.folder.glob("*.log")))

    def manage(self, *arguments, check=True):
        command = [sys.executable, "manage.py", *map(str, arguments)]
        done = subprocess.run(command, cwd=self.root, env=self.env, capture_output=True, text=True, timeout=600)
        assert not (check and done.returncode), done.stderr
        return done

    def send(self, method, path, body=None, *, headers=None, token=None):
        url = path if path.startswith("http") else f"{self.url}/api/v1/{path}"
        headers = {"Authorization": f"Bearer {token or self.token}", "Content-Type": "application/json"} | (
            headers or {}
        )
        return self.http.request(method, url, body=None if body is None else json.dumps(body), headers=headers)

    def call(self, method, path, body=None, **options):
        reply = self.send(method, path, body, **options)
        assert reply.status < 300, reply.data.decode()
        return reply.json()

    def everything(self, path):
        """All pages of a list."""
        found = []
        while path:
            page = self.call("GET", path)
            found, path = found + page["results"], page["next"]
        return found

    def new_fan(self):
        """A simulated fan's rotor, in a new machine at a new site."""
        site = self.call("POST", "sites/", {"code": uuid.uuid4().hex[:8]})
        machine = self.call("POST", "machines/", {"site": site["id"], "tag": "FAN-101", "name": "Simulated fan"})
        return self.call("POST", "rotors/", {"machine": machine["id"], "name": "Impeller", **simulated_fan.ROTOR})

    def start_job(self, rotor, runs=simulated_fan.PASSING, **options):
        return self.call("POST", "sessions/", {"rotor": rotor["id"], **simulated_fan.SETUP, "runs": runs}, **options)

    def finished(self, path, **patience):
        """The queued record at `path`, once a worker has ended it."""

        def ended():
            record = self.call("GET", path)
            return record["status"] in ("succeeded", "failed") and record

        return wait_for(ended, what=path, **patience)

    def analysed(self, session, **patience):
        latest = self.call("GET", f"sessions/{session['id']}/")["latest_analysis"]
        return self.finished(f"analyses/{latest['id']}/", **patience)


@cache
def _migrated(mode, settings_module):
    """An empty database with an admin's token. Copying it is much quicker than migrating another."""
    template = Deployment(mode, settings={"DJANGO_SETTINGS_MODULE": settings_module} if settings_module else None)
    atexit.register(template.close)
    template._migrate()
    return template
