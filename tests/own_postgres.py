"""A PostgreSQL cluster of one's own on a free loopback port, to freeze, crash and restart."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

from tests.servers import free_port, wait_for


def require_program(name):
    """The program's path. Without it the test is skipped, or fails with `CI` set."""
    import pytest

    return find_program(name) or (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


def find_program(name):
    debians = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    return shutil.which(name, path=os.pathsep.join(map(str, [os.environ["PATH"], "/usr/sbin", *debians])))


def without_root():
    """Arguments of `subprocess` for a program that refuses to run as root."""
    return {"user": "postgres", "group": "postgres", "extra_groups": []} if os.geteuid() == 0 else {}


def folder_without_root():
    folder = Path(tempfile.mkdtemp(prefix="balancing-postgres-"))
    if without_root():
        shutil.chown(folder, "postgres", "postgres")
    return folder


class OwnPostgres:
    """`with OwnPostgres() as postgres:`. It trusts every client, unless its superuser is given a `password`."""

    def __init__(self, *, superuser="postgres", password=None, settings=None):
        self.superuser, self.password, self.settings = superuser, password, settings or {}
        self.port, self.folder, self.process = free_port(), folder_without_root(), None

    def __enter__(self):
        try:
            command = [find_program("initdb"), "data", "--no-sync", "--encoding=UTF8", "--locale=C"]
            command += [f"--username={self.superuser}", "--auth=trust"]
            if self.password:
                (self.folder / "password").write_text(self.password)
                command[-1:] = ["--auth=scram-sha-256", "--pwfile=password"]
            subprocess.run(command, cwd=self.folder, check=True, capture_output=True, **without_root())
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *error):
        self.close()

    def url(self, database="postgres"):
        login = f"{self.superuser}:{self.password}" if self.password else self.superuser
        return f"postgres://{login}@127.0.0.1:{self.port}/{database}"

    def execute(self, statement, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True, connect_timeout=10) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def start(self):
        """Returns once it answers, which after a crash is when it has replayed its log."""
        settings = {"listen_addresses": "127.0.0.1", "port": self.port, "unix_socket_directories": ""} | self.settings
        command = [find_program("postgres"), "-D", "data", *(f"--{name}={value}" for name, value in settings.items())]
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, **without_root())
        wait_for(self._answers, what="PostgreSQL", pause=0.1)

    def _answers(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with suppress(psycopg.OperationalError):
            return self.execute("SELECT 1")

    def crash(self):
        """Kills every process of the cluster at once."""
        processes = self._suspend()
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        self.process = None
        wait_for(lambda: all(map(_has_ended, processes)), what="the end of PostgreSQL")

    @contextmanager
    def frozen(self):
        """Connections stay open and new ones are accepted, but nothing is answered."""
        processes = self._suspend()
        try:
            yield
        finally:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    def close(self):
        if self.process:
            self.process.send_signal(signal.SIGQUIT)  # Unlike a kill, this frees its shared memory.
            self.process.wait()
            self.process = None
        shutil.rmtree(self.folder, ignore_errors=True)

    def _suspend(self):
        postmaster = psutil.Process(self.process.pid)
        postmaster.suspend()  # First, so that it starts no more children.
        children = postmaster.children()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.suspend()
        return [postmaster, *children]


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
