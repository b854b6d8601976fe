import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from balancing_service.settings import environment
from tests.compatibility.releases import RELEASES, unpack
from tests.operations.installations import data_of, installation, refusal
from tests.operations.test_settings_page import PAGE


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("REDIS_URL", "redis://127.0.0.1:637x/0"),
        ("REDIS_URL", "redis://127.0.0.1:6379/zero"),
        ("REDIS_URL", "redis://:hidden/word@127.0.0.1:6379/0"),
        ("DATABASE_URL", "postgres://user:hidden/word@127.0.0.1:5432/name"),
        ("BALANCING_PUBLIC_URL", "https://balancing.example.com:844x"),
        ("BALANCING_PUBLIC_URL", "https://[::1"),
        ("BALANCING_DATA_DIR", __file__),
    ],
)
def test_a_value_that_cannot_work_is_refused_by_name(name, value, tmp_path):
    variables = os.environ | {"BALANCING_DATA_DIR": str(tmp_path), name: value}
    command = [sys.executable, "-c", "import balancing_service.settings"]
    done = subprocess.run(command, env=variables, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert f"ImproperlyConfigured: {name}" in done.stderr
    assert "hidden" not in done.stderr


def test_only_a_near_miss_is_taken_for_a_typo(monkeypatch):
    for name in [*re.findall(r"BALANCING_\w+", PAGE), "BALANCING_SERVICE_HOST", "BALANCING_PORT", "LOG_LEVEL"]:
        monkeypatch.setenv(name, "1")
    assert environment.likely_typos() == []
    for typo, meant in [
        ("BALANCING_BACKUP_PUBLIC_KEY", "BALANCING_BACKUP_PUBLIC_KEYS"),
        ("BALANCE_SEND_WEBHOOKS", "BALANCING_SEND_WEBHOOKS"),
        ("BALANCING_DATABASE_URL", "DATABASE_URL"),
    ]:
        monkeypatch.setenv(typo, "1")
        assert f"{typo} is not a setting, and is ignored. Did you mean {meant}?" in environment.likely_typos()


def test_a_backup_without_the_data_folder_says_what_it_lacks(tmp_path):
    with installation("sqlite") as service:
        unpack(RELEASES[0], service)
        assert "lacks" not in service.manage("backup", tmp_path / "whole").stderr
        for folder in ("files", "keys"):
            shutil.rmtree(data_of(service) / folder)
        assert "BALANCING_DATA_DIR" in refusal(service, "backup", tmp_path / "rows")
        warnings = service.manage("restore", "--check", tmp_path / "rows").stderr
        assert "lacks the key" in warnings
        assert "lacks all certificates" in warnings


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_command_names_a_typo_and_a_database_without_tables(database):
    with installation(database, BALANCING_SEND_WEBHOOK="0") as service:
        said = refusal(service, "verify_archive")
    assert "Did you mean BALANCING_SEND_WEBHOOKS?" in said
    assert "run migrate" in said
