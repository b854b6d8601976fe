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


def seeded_records(service, receiver):
    for name in list(service.processes):
        service.kill(name)  # The tour does the workers' part itself.
    script = f"from tests.api.tour_records import seed; seed({receiver.url!r})"
    records = json.loads(service.manage("shell", "--no-imports", "--command", script).stdout.splitlines()[-1])
    service.start_all()
    service.token = service.call("POST", "tokens/", {"name": "Fuzzing"})["secret"]  # The older one is for it to try.
    return records | {"receiver": receiver.url}


def never_found(log):
    """The operations that only ever answered 404."""
    requests = [line.rsplit(" ", 1) for line in log.splitlines()]
    return sorted({name for name, _ in requests} - {name for name, status in requests if status != "404"})


def fuzz(service, folder, options):
    """Returns its report, if it found nothing."""
    options |= {
        "--header": f"Authorization: Bearer {service.token}",
        "--checks": ",".join(CHECKS),
        "--seed": os.environ.get("FUZZ_SEED", "1"),
        "--max-redirects": "0",
        "--request-timeout": "60",
        "--suppress-health-check": "all",
        "--warnings": "off",
        "--generation-database": "none",
        "--generation-with-security-parameters": "false",
    }
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/api/v1/schema/", "--no-shrink"]
    done = subprocess.run(
        command + [word for pair in options.items() for word in pair],
        cwd=folder,
        env={"PYTHONUTF8": "1", "SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("fuzzing_hooks.py"))},
        capture_output=True,
        text=True,
        timeout=600 + int(options.get("--max-time", 0)),
    )
    print(done.stdout, done.stderr)
    assert done.returncode == 0
    return done.stdout


def test_no_request_gets_a_server_error_or_a_reply_that_breaks_the_schema(tmp_path):
    settings = {"BALANCING_SEND_WEBHOOKS": "0", "BALANCING_WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1"}
    with Receiver() as receiver, Deployment(os.environ.get("FUZZ_MODE", "embedded"), settings=settings) as service:
        (tmp_path / "records.json").write_text(json.dumps(seeded_records(service, receiver)))
        connections, seconds = receiver.connections, os.environ.get("FUZZ_SECONDS")
        extent = {"--max-time": seconds} if seconds else {"--max-examples": "3"}
        fuzz(service, tmp_path, {"--phases": "examples,fuzzing"} | extent)
        assert never_found((tmp_path / "requests.log").read_text()) == []
        # A suite of scenarios ends as soon as a list has changed under it. Only a time budget starts another.
        report = fuzz(service, tmp_path, {"--phases": "stateful", "--max-time": seconds or "60"})
        assert re.search(r"API Links: +[1-9]", report), "The stateful phase followed no link"
        assert service.call("GET", "me/"), "It kept its access to the end"
        assert receiver.connections == connections
