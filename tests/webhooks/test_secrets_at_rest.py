import shutil
import sqlite3
from contextlib import closing

import pytest
from standardwebhooks import Webhook as Verifier

from balancing_service.encryption import decrypt
from balancing_service.webhooks.models import Webhook
from tests.compatibility.releases import RELEASES, unpack
from tests.operations.installations import data_of, installation


@pytest.fixture
def keys(settings, tmp_path):
    settings.KEYS_DIR = tmp_path / "keys"
    return settings.KEYS_DIR / "encryption"


def test_the_table_holds_neither_secret(admin, receiver, keys):
    hook = admin.post("webhooks/", {"url": receiver.url})
    second = admin.post(f"webhooks/{hook['id']}/rotate-secret/")
    stored = str(Webhook.objects.values().get())
    assert [each["secret"] for each in (hook, second) if each["secret"].removeprefix("whsec_") in stored] == []


def test_without_its_key_a_webhook_says_so_and_can_be_repaired_either_way(admin, receiver, send, keys, tmp_path):
    hook = admin.post("webhooks/", {"url": receiver.url})
    path = f"webhooks/{hook['id']}/"

    def ping():
        admin.post(f"{path}ping/")
        send()
        return receiver.messages and receiver.messages.pop()

    [key] = keys.iterdir()
    shutil.move(key, tmp_path)
    assert not ping()
    assert key.name in str(admin.get(f"{path}deliveries/"))
    assert admin.send("POST", f"{path}rotate-secret/").status_code == 503

    shutil.copy(tmp_path / key.name, key)
    message = ping()
    assert Verifier(hook["secret"]).verify(message.body, message.headers)

    key.unlink()
    secret = admin.post(f"{path}rotate-secret/", {"overlap_hours": 0})["secret"]
    message = ping()
    assert Verifier(secret).verify(message.body, message.headers)


def test_an_earlier_releases_secret_is_encrypted_and_a_backup_without_its_key_warns(settings, tmp_path):
    def stored(column):
        with closing(sqlite3.connect(data_of(service) / "balancing.sqlite3")) as database:
            return database.execute(f"SELECT {column} FROM webhooks_webhook").fetchone()[0]

    with installation("sqlite") as service:
        unpack(RELEASES[0], service)
        secret, settings.KEYS_DIR = stored("secret"), data_of(service) / "keys"
        service.manage("migrate", "webhooks", "--skip-checks")
        assert decrypt(stored("encrypted_secret")) == secret
        assert not [file for file in data_of(service).glob("balancing.*") if secret.encode() in file.read_bytes()]

        [key] = (settings.KEYS_DIR / "encryption").iterdir()
        key.unlink()
        assert key.name in service.manage("backup", tmp_path / "copy.tar.gz").stderr
