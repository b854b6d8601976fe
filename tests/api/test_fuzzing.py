"""Schemathesis against a real server. For a longer search, set FUZZ_SECONDS, and FUZZ_SEED or FUZZ_MODE=production."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.api.tour import example_of
from tests.servers import Deployment
from tests.webhooks.receivers import Receiver

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


def seed_records(service, receiver):
    rotor = service.new_fan()
    session = service.start_job(rotor)
    instrument = service.call("POST", "instruments/", example_of("InstrumentInput"))
    webhook = service.call("POST", "webhooks/", {"url": receiver.url})
    records = {
        "rotors": rotor,
        "sessions": session,
        "runs": session["runs"][1],
        "analyses": service.analysed(session),
        "instruments": instrument,
        "calibrations": service.call(
            "POST", f"instruments/{instrument['id']}/calibrations/", example_of("CalibrationInput")
        ),
        "grades": service.call("POST", "grades/", {"name": "Works 4", "value_mm_s": 4}),
        "users": service.call(
            "POST", "users/", {"username": "other", "roles": [{"role": "viewer", "site": rotor["site"]}]}
        ),
        "tokens": service.call("POST", "tokens/", {"name": "Other"}),
        "webhooks": webhook,
        "deliveries": service.call("POST", f"webhooks/{webhook['id']}/ping/"),
    }
    ids = {name: record["id"] for name, record in records.items()}
    return ids | {"sites": rotor["site"], "machines": rotor["machine"], "archive": 1}


def test_no_request_gets_a_server_error_or_a_reply_that_breaks_the_schema(tmp_path):
    settings = {"BALANCING_SEND_WEBHOOKS": "0", "BALANCING_WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1"}
    with Receiver() as receiver, Deployment(os.environ.get("FUZZ_MODE", "embedded"), settings=settings) as service:
        seconds = os.environ.get("FUZZ_SECONDS")
        options = {
            "--header": f"Authorization: Bearer {service.token}",
            "--checks": ",".join(CHECKS),
            "--phases": "examples,fuzzing",
            "--seed": os.environ.get("FUZZ_SEED", "1"),
            "--max-redirects": "0",
            "--request-timeout": "60",
            "--suppress-health-check": "all",
            "--warnings": "off",
            "--generation-database": "none",
            "--generation-with-security-parameters": "false",
        } | ({"--max-time": seconds} if seconds else {"--max-examples": "3"})
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/api/v1/schema/", "--no-shrink"]
        given = {
            "PYTHONUTF8": "1",
            "SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("fuzzing_hooks.py")),
            "FUZZING_RECORDS": json.dumps({"ids": seed_records(service, receiver), "receiver": receiver.url}),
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
        assert service.call("GET", "me/"), "It kept its access to the end"
        assert receiver.connections == 0
