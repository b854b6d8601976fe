import hashlib
import io
import json
import random
import shutil
import subprocess
import sys
import zipfile

import pytest
from django.core.files.storage import default_storage
from django.core.management import call_command

from balancing_service.archive.dependants import kept_file
from balancing_service.archive.export import export_bundle
from balancing_service.archive.signing_key import public_keys_pem, rotate_key, trusted_keys
from balancing_service.assets.models import Machine
from balancing_service.cli import verify_bundle
from balancing_service.recordings.models import Recording
from tests import simulated_fan
from tests.archive.tampering import cut_off, drop_triggers, faults, grow, new_machine, rebuild, sql, verify_archive


@pytest.fixture
def export(tmp_path):
    def to_file(machine, name="bundle.zip"):
        call_command("export_archive", str(machine.pk), tmp_path / name, stdout=io.StringIO())
        return tmp_path / name

    return to_file


@pytest.fixture
def key(tmp_path):
    (tmp_path / "key.pem").write_text(public_keys_pem())
    return tmp_path / "key.pem"


@pytest.fixture
def check(capsys):
    def run(*arguments):
        try:
            verify_bundle.main([str(each) for each in arguments])
        except SystemExit as refusal:
            return f"{refusal.code}{capsys.readouterr().err}"
        return capsys.readouterr().out

    return run


def repack(path, change):
    with zipfile.ZipFile(path) as bundle:
        members = {name: bundle.read(name) for name in bundle.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w") as bundle:
        for name, data in members.items():
            bundle.writestr(name, data)


def test_a_bundle_from_the_api_verifies_without_django(pump, api_as, key, tmp_path):
    grow(pump, 1)
    response = api_as("viewer").send("GET", f"machines/{pump.pk}/bundle/")
    assert 'filename="archive-SOUTH-PUMP-7-' in response["Content-Disposition"]
    (tmp_path / "b.zip").write_bytes(b"".join(response.streaming_content))
    program = "import sys; sys.modules['django'] = None; from balancing_service.cli import main; main()"
    arguments = ["verify_bundle", tmp_path / "b.zip", "--key", key]
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=True)
    assert done.stdout.startswith("VERIFIED. The archive of machine PUMP-7 at SOUTH is whole")
    assert "Entries: 10. Checkpoints: 4." in done.stdout


def test_each_line_is_json_that_holds_the_hashed_text(pump, export):
    previous_hash = "0" * 64
    for line in zipfile.ZipFile(export(pump)).read("entries.jsonl").splitlines():
        assert json.loads(line)["entry"]["previous_hash"] == previous_hash
        previous_hash = json.loads(line)["hash"]
        assert hashlib.sha256(line[83:-1]).hexdigest() == previous_hash
    assert previous_hash == pump.archive.get(sequence=9).hash


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda lines: [*lines[:4], lines[4].replace(b"fail", b"pass"), *lines[5:]], "entry 5: its text"),
        (lambda lines: lines[:4] + lines[5:], "entry 5: it is missing"),
        (lambda lines: [lines[1], lines[0], *lines[2:]], "entry 1: it is missing or was moved"),
        (lambda lines: lines[:6], "entries 7 to 9: the end of the chain is missing"),
        (lambda lines: [*lines, lines[-1]], "entry 10: it was added"),
        (lambda lines: [line.replace(b'{"hash"', b'{"hush"') for line in lines], "entries.jsonl was changed"),
    ],
)
def test_changed_entries_are_located(pump, export, key, check, change, finding):
    def edit(members):
        members["entries.jsonl"] = b"".join(change(members["entries.jsonl"].splitlines(keepends=True)))

    repack(bundle := export(pump), edit)
    output = check(bundle, "--key", key)
    assert output.startswith("NOT VERIFIED")
    assert finding in output


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda members: None, "is whole"),
        (lambda members: members.pop("manifest.json"), "manifest.json is missing"),
        (lambda members: members.pop("checkpoints.jsonl"), "checkpoints.jsonl is missing"),
        (lambda members: members.update({"checkpoints.jsonl": b""}), "checkpoints.jsonl was changed"),
        (lambda members: members.update({"files/certificate.pdf": b"%PDF"}), "was added"),
        (lambda m: m.update({"manifest.json": m["manifest.json"].replace(b"PUMP", b"FAN")}), "match its signature"),
        (lambda m: m.update({"manifest.json": m["checkpoints.jsonl"].splitlines()[0]}), "not a bundle's manifest"),
    ],
)
def test_the_manifest_covers_every_member(pump, export, key, check, change, finding):
    repack(bundle := export(pump), change)
    assert finding in check(bundle, "--key", key)


def test_the_enclosed_key_counts_only_with_its_fingerprint(pump, export, key, check, settings, tmp_path):
    (fingerprint,) = trusted_keys()
    genuine = export(pump)
    assert "give --key or --fingerprint" in check(genuine)
    assert check(genuine, "--fingerprint", fingerprint.upper()).startswith("VERIFIED")
    rebuild(pump, 2)
    settings.KEYS_DIR, settings.MEDIA_ROOT = tmp_path / "other-keys", tmp_path / "other-files"
    rotate_key()
    forged = export(pump, "forged.zip")
    assert "not one that you gave" in check(forged, "--key", key)
    assert "not one that you gave" in check(forged, "--fingerprint", fingerprint)


def test_an_earlier_bundle_exposes_even_the_holder_of_the_key(pump, export, key, check, settings):
    earlier = export(pump, "earlier.zip")
    assert "It extends the 9 entries" in check(export(grow(pump, 1)), "--key", key, "--earlier", earlier)
    rebuild(pump, 2)
    shutil.rmtree(settings.MEDIA_ROOT)
    forged = export(pump, "forged.zip")
    assert check(forged, "--key", key).startswith("VERIFIED")
    assert "entries 1 to 9: the chain was rewritten" in check(forged, "--key", key, "--earlier", earlier)


def test_after_a_rotation_the_new_key_suffices(pump, export, key, check):
    rotate_key()
    bundle = export(pump)
    assert "not one that you gave" in check(bundle, "--key", key)
    assert "Their signatures were not checked" in check(bundle, "--fingerprint", next(iter(trusted_keys())))
    key.write_text(public_keys_pem(), encoding="utf-16")
    assert check(bundle, "--key", key).count("\n") == 4


def test_damage_in_the_database_shows_in_the_bundle_or_stops_it(pump, export, key, check, admin):
    drop_triggers()
    sql("UPDATE archive_entry SET text = 'gone' WHERE sequence = 2")
    assert "entry 2: its text" in check(export(pump), "--key", key)
    cut_off(pump, 1)
    assert "is broken" in admin.refusal("GET", f"machines/{pump.pk}/bundle/", status=409)[""]


def test_an_empty_archive_exports_and_later_entries_wait_for_the_next_bundle(pump, export, key, check, tmp_path):
    assert "Entries: 0." in check(export(new_machine(pump, "新 FAN")), "--key", key)
    under_way = export_bundle(pump)
    grow(pump, 1)
    (tmp_path / "b.zip").write_bytes(b"".join(under_way.chunks))
    assert "Entries: 9." in check(tmp_path / "b.zip", "--key", key)
    with pytest.raises(FileExistsError):
        export(pump)


def test_a_damaged_file_is_refused_in_words_or_is_still_the_same_archive(pump, export, key, check):
    bundle, dice = export(pump), random.Random(6)
    whole, verified = bundle.read_bytes(), check(bundle, "--key", key)
    for _ in range(100):
        data = bytearray(whole[: dice.choice([None, None, None, dice.randrange(1, len(whole))])])
        data[dice.randrange(len(data))] ^= 1 << dice.randrange(8)
        bundle.write_bytes(data)
        output = check(bundle, "--key", key)
        assert output.startswith("NOT VERIFIED") or output == verified


def test_a_recording_that_a_run_names_goes_into_its_own_machines_bundle(
    start_job, technician, pump, export, key, check, settings
):
    sha256 = hashlib.sha256(b"samples").hexdigest()
    session = start_job([simulated_fan.TRIALS[0] | {"notes": f"From recording 1, fan.csv, SHA-256 {sha256}."}])
    fan = Machine.objects.get(pk=session["machine"])
    assert verify_archive()[0], "a hash that someone typed into a note is no fault"
    stored_as = default_storage.save("fan.csv", io.BytesIO(b"samples"))
    Recording.objects.create(
        session_id=session["id"],
        number=1,
        size_bytes=7,
        sha256=sha256,
        stored_as=stored_as,
        uploaded_by=technician.user,
    )
    assert zipfile.ZipFile(export(fan)).read(f"files/{sha256}.csv") == b"samples"
    assert kept_file(pump.pk, sha256) is None
    (settings.MEDIA_ROOT / stored_as).write_bytes(b"others")
    assert "entry 1: the file that it names" in faults()
    assert "was changed while the service kept it" in check(export(fan, "later.zip"), "--key", key)
