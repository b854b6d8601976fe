import base64
import io
import json
import shutil

import pytest
from cryptography.hazmat.primitives.serialization import load_pem_public_key
from django.core.management import CommandError, call_command

from balancing_service.archive import checkpoints
from balancing_service.archive.checkpoints import sign_chain, sign_grown_chains
from balancing_service.archive.models import Checkpoint, Entry
from balancing_service.conflicts import Conflict
from balancing_service.outages import Outage
from tests.archive.tampering import cut_off, drop_triggers, faults, grow, new_machine, rebuild, sql, verify_archive


def test_a_checkpoint_is_a_plain_ed25519_signature_of_the_chains_end(pump, admin):
    grow(pump, 1)
    checkpoint = admin.post(f"machines/{pump.pk}/checkpoints/")
    (key,) = admin.get("archive-keys/")["keys"]
    load_pem_public_key(key["pem"].encode()).verify(
        base64.b64decode(checkpoint["signature"]), checkpoint["text"].encode()
    )
    signed = json.loads(checkpoint["text"])
    assert (signed["length"], signed["hash"]) == (10, Entry.objects.get(sequence=10).hash)
    assert admin.post(f"machines/{pump.pk}/checkpoints/") == checkpoint
    assert [each["length"] for each in admin.get(f"machines/{pump.pk}/checkpoints/")["results"]] == [10, 9, 6, 3]


def test_a_viewer_cannot_sign_and_an_empty_chain_is_not_signed(machine, api_as):
    api_as("viewer").refusal("POST", f"machines/{machine['id']}/checkpoints/", status=403)
    assert "is empty" in api_as("quality").refusal("POST", f"machines/{machine['id']}/checkpoints/", status=409)[""]


def test_housekeeping_signs_what_grew_and_otherwise_asks_one_question(pump, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert sign_grown_chains() == 0
    grow(new_machine(pump, "FAN-2"), 2)
    assert [sign_grown_chains(), sign_grown_chains()] == [1, 0]
    assert "cover 11 of them" in verify_archive()[1]


def test_a_long_backlog_is_signed_in_steps(pump, monkeypatch):
    monkeypatch.setattr(checkpoints, "_ROUND_ENTRIES", 4)
    grow(pump, 10)
    assert [sign_grown_chains() for _ in range(4)] == [1, 1, 1, 0]
    assert sorted(Checkpoint.objects.values_list("length", flat=True)) == [3, 6, 9, 13, 17, 19]


@pytest.mark.parametrize("tamper", [lambda pump: rebuild(pump, 2), lambda pump: cut_off(pump, 7)])
@pytest.mark.parametrize("added", [0, 1, 5])
def test_a_chain_that_contradicts_its_checkpoint_is_never_signed(pump, tamper, added, settings):
    tamper(pump)
    grow(pump, added)
    with pytest.raises(Conflict, match="is broken"):
        sign_chain(pump)
    with pytest.raises(CommandError, match="1 chains are broken"):
        call_command("sign_archive", stdout=io.StringIO(), stderr=io.StringIO())
    assert sign_grown_chains() == 0
    assert not Checkpoint.objects.exists()
    assert len(list(settings.MEDIA_ROOT.rglob("*.json"))) == 3


def test_a_broken_chain_does_not_hold_up_the_others(pump, monkeypatch, caplog):
    monkeypatch.setattr(checkpoints, "_ROUND_CHAINS", 1)
    drop_triggers()
    grow(pump, 2)
    sql("UPDATE archive_entry SET text = '{}' WHERE sequence = 10")
    assert sign_grown_chains() == 0
    grow(sign_chain(grow(new_machine(pump, "FAN-2"), 1)).machine, 1)
    assert sign_grown_chains() == 1
    assert caplog.text.count("See entry 10") == 1


def test_a_checkpoint_file_that_a_full_disk_cut_short_is_written_again(pump, settings):
    last = max(settings.MEDIA_ROOT.rglob("*.json"))
    whole = last.read_bytes()
    last.write_bytes(whole[:40])
    is_whole, output = verify_archive()
    assert is_whole
    assert "has no copy in the file storage" in output
    sign_chain(pump)
    assert last.read_bytes() == whole


def test_without_the_files_the_databases_checkpoints_still_count(pump, settings):
    shutil.rmtree(settings.MEDIA_ROOT)
    drop_triggers()
    sql("DELETE FROM archive_entry WHERE sequence = 9")
    sql("UPDATE archive_chain SET length = 8, last_hash = (SELECT hash FROM archive_entry WHERE sequence = 8)")
    assert "entry 9: the end of the chain is missing" in faults()


@pytest.mark.parametrize("has_public_key", [True, False])
def test_a_process_with_the_wrong_data_folder_makes_no_key_of_its_own(has_public_key, pump, admin, settings, tmp_path):
    (old,) = admin.get("archive-keys/")["keys"]
    settings.KEYS_DIR, before = tmp_path / "empty", Checkpoint.objects.count()
    with pytest.raises(Outage, match="BALANCING_DATA_DIR"):
        sign_chain(grow(pump, 1))
    assert admin.send("GET", "archive-keys/").status_code == 503
    assert (Checkpoint.objects.count(), list(settings.KEYS_DIR.iterdir())) == (before, [])

    if has_public_key:
        (settings.KEYS_DIR / "retired-archive-keys").mkdir()
        (settings.KEYS_DIR / "retired-archive-keys" / "old.pem").write_text(old["pem"])
    else:
        call_command("archive_key", "--rotate", stdout=io.StringIO())
    assert sign_chain(pump).content["key"] != old["fingerprint"]
    assert verify_archive()[0] == has_public_key


def test_checkpoints_of_a_replaced_key_still_verify(pump, admin, settings):
    old_secret = (settings.KEYS_DIR / "archive-key.pem").read_bytes()
    call_command("archive_key", "--rotate", stdout=(printed := io.StringIO()))
    new, old = admin.get("archive-keys/")["keys"]
    assert printed.getvalue().startswith(f"Fingerprint: {new['fingerprint']}\n{new['pem']}")
    assert (sign_chain(pump).content["key"], old["current"]) == (old["fingerprint"], False)
    assert sign_chain(grow(pump, 1)).content["key"] == new["fingerprint"]
    assert verify_archive()[0]
    assert old_secret not in [path.read_bytes() for path in settings.KEYS_DIR.rglob("*") if path.is_file()]
