"""The services of docker-compose.yml as processes. Only hosts, ports and paths change."""

import re
import subprocess
import sys
from pathlib import Path

import yaml

from tests.own_postgres import find_program
from tests.servers import ROOT, Deployment, wait_for

COMPOSE_FILE = ROOT / "docker-compose.yml"
_PROGRAMS = {
    "balancing-service": [sys.executable, "manage.py"],
    "celery": [str(Path(sys.executable).with_name("celery"))],
    "python": [sys.executable],
    "psql": [find_program("psql")],
    "pg_isready": [find_program("pg_isready")],
}


def services(dotenv):
    """With variables filled in as Compose does it. A required one that is missing raises `KeyError`."""

    def value(match):
        name, sign, fallback = match.groups()
        return dotenv[name] if sign == "?" else dotenv.get(name) or fallback

    return yaml.safe_load(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, COMPOSE_FILE.read_text()))["services"]


class Composed(Deployment):
    """`postgres` stands for the service of that name, with the superuser and database that its image makes."""

    def __init__(self, dotenv, postgres):
        super().__init__("embedded")
        self.postgres = postgres
        self.services, self.dotenv = services(dotenv), dotenv
        self._places = {
            "0.0.0.0": "127.0.0.1",
            "@redis:": "@127.0.0.1:",
            "6379": str(self.redis_port),
            "8000": str(self.port),
            "/data": self.env["BALANCING_DATA_DIR"],
            "@postgres:": "@127.0.0.1:",
            "5432": str(postgres.port),
            "/postgres-roles.sql": str(ROOT / "postgres-roles.sql"),
        }
        self._outside = {name: value for name, value in self.env.items() if not name.endswith(("_URL", "_DATA_DIR"))}
        self.env = self.environment_of("server")

    def _here(self, text):
        return re.sub("|".join(map(re.escape, self._places)), lambda match: self._places[match[0]], text)

    def _command(self, words):
        program, *arguments = ("127.0.0.1" if word == "postgres" else self._here(word) for word in words)
        return [*_PROGRAMS.get(program, [program]), *arguments]

    def environment_of(self, name):
        service = self.services[name]
        given = {variable: self._here(value) for variable, value in service["environment"].items()}
        return self._outside | (self.dotenv if "env_file" in service else {}) | given

    def command_of(self, name):
        command = self._command(self.services[name]["command"])
        return [*command, "--bind", "127.0.0.1"] if name == "redis" else command

    def start(self, name, command=None):
        self.env = self.environment_of(name)
        super().start(name)
        self.env = self.environment_of("server")

    def run(self, name, *command, **changes):
        """As `docker compose run` does."""
        command, environment = command or self.services[name]["command"], self.environment_of(name) | changes
        return subprocess.run(self._command(command), cwd=ROOT, env=environment, capture_output=True, text=True)

    def is_healthy(self, name):
        _, *check = self.services[name]["healthcheck"]["test"]
        return self.run(name, *check).returncode == 0

    def __enter__(self):
        try:
            self.start("redis")
            for name in ("roles", "migrate"):
                self.start(name)
                assert self.processes.pop(name).wait() == 0, self.logs()
            wait_for(lambda: self.is_healthy("redis"), what="Redis")
            usual = {name for name, service in self.services.items() if "profiles" not in service}
            for name in sorted(usual - {"postgres", "redis", "roles", "migrate", "server"}):
                self.start(name)
            self.start("server")
            self.token = self.manage("create_token", "admin", "--role", "admin").stdout.split()[-1]
        except BaseException:
            self.close()
            raise
        return self
