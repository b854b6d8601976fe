"""Schemathesis against a real server. For a longer search, set FUZZ_SECONDS, and FUZZ_SEED or FUZZ_MODE=production."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.servers import Deployment
from tests.webhooks.receivers import Receiver

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
SHORT = """
phases.fuzzing.generation.max-examples = 3
phases.stateful.generation.max-examples = 60
"""


def seeded_records(service, receiver):
    for name in list(service.processes):
        service.kill(name)  # The tour does the workers' part itself.
    script = f"from tests.api.tour_records import seed; seed({receiver.url!r})"
    records = json.loads(service.manage("shell", "--no-imports", "--command", script).stdout.splitlines()[-1])
    service.start_all()
    service.token = service.call("POST", "tokens/", {"name": "Fuzzing"})["token"]  # The older one is a record to try.
    return records | {"receiver": receiver.url}


def never_found(log):
    """The operations that only ever answered 404."""
    requests = [line.rsplit(" ", 1) for line in log.splitlines()]
    return sorted({name for name, _ in requests} - {name for name, status in requests if status != "404"})


def test_no_request_gets_a_server_error_or_a_reply_that_breaks_the_schema(tmp_path):
    settings = {"BALANCING_SEND_WEBHOOKS": "0", "BALANCING_WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1"}
    with Receiver() as receiver, Deployment(os.environ.get("FUZZ_MODE", "embedded"), settings=settings) as service:
        (tmp_path / "records.json").write_text(json.dumps(seeded_records(service, receiver)))
        connections, seconds = receiver.connections, os.environ.get("FUZZ_SECONDS")
        options = {
            "--header": f"Authorization: Bearer {service.token}",
            "--checks": ",".join(CHECKS),
            "--phases": "examples,fuzzing,stateful",
            "--seed": os.environ.get("FUZZ_SEED", "1"),
            "--max-redirects": "0",
            "--request-timeout": "60",
            "--suppress-health-check": "all",
            "--warnings": "off",
            "--generation-database": "none",
            "--generation-with-security-parameters": "false",
        } | ({"--max-time": seconds} if seconds else {})
        (tmp_path / "schemathesis.toml").write_text("" if seconds else SHORT)
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/api/v1/schema/", "--no-shrink"]
        given = {
            "PYTHONUTF8": "1",
            "SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("fuzzing_hooks.py")),
            "FUZZING_RECORDS": str(tmp_path / "records.json"),
        }
        done = subprocess.run(
            command + [word for pair in options.items() for word in pair],
            cwd=tmp_path,
            env=given,
            capture_output=True,
            text=True,
            timeout=600 + int(seconds or 0),
        )
        print(done.stdout, done.stderr)
        assert done.returncode == 0
        assert re.search(r"API Links: +[1-9]", done.stdout), "The stateful phase followed no link"
        assert service.call("GET", "me/"), "It kept its access to the end"
        assert receiver.connections == connections
        assert never_found((tmp_path / "requests.log").read_text()) == []
