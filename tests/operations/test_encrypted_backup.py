import io
import random

import pyrage
import pytest
from django.core.management import call_command
from django.core.management.base import CommandError

from balancing_service.operations.backups import age
from balancing_service.operations.backups.restoring import check_backup
from tests.operations.test_backup_file import backup

PLAIN = backup({"files/large": random.Random(1).randbytes(300_000)})


@pytest.fixture
def new_key(tmp_path):
    def make(name):
        call_command("backup_key", tmp_path / name, stdout=(printed := io.StringIO()), stderr=io.StringIO())
        return printed.getvalue().strip(), age.identities_in(tmp_path / name)

    return make


def encrypted(content, *public_keys):
    with age.encrypting(file := io.BytesIO(), age.recipients_of(public_keys)) as sink:
        sink.write(content)
    return file.getvalue()


def cause(content, identities):
    with pytest.raises(CommandError) as refused:
        check_backup(io.BytesIO(content), identities)
    return str(refused.value)


def test_each_of_its_keys_opens_it_and_no_other(new_key):
    (first, first_secret), (second, second_secret), (_, other_secret) = map(new_key, "abc")
    content = encrypted(PLAIN, first, second)
    assert pyrage.decrypt(content, first_secret) == PLAIN
    assert check_backup(io.BytesIO(content), second_secret).files == 1
    assert "another key" in cause(content, other_secret)
    assert "--key" in cause(content, [])
    assert check_backup(io.BytesIO(PLAIN), other_secret).files == 1


def test_every_cut_flipped_bit_and_addition_is_refused(new_key):
    public, secret = new_key("key")
    whole = encrypted(PLAIN, public)
    for position in [*random.Random(2).sample(range(400, len(whole)), 15), len(whole) - 1]:
        flipped = whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :]
        for damaged in (whole[:position], flipped):
            assert "changed or cut short after it was encrypted" in cause(damaged, secret)
    assert "cannot be used" in cause(whole + b"x", secret)
    assert "not a file that `backup` wrote" in cause(encrypted(bytes(10**6), public), secret)


def test_a_full_disk_is_reported(new_key):
    class Full(io.BytesIO):
        def write(self, content):
            if self.tell() > 100_000:
                raise OSError(28, "No space left on device")
            return super().write(content)

    recipients = age.recipients_of([new_key("key")[0]])
    with pytest.raises(CommandError, match="No space left"), age.encrypting(Full(), recipients) as sink:
        sink.write(PLAIN * 4)


def test_keys_that_are_mixed_up_are_refused_before_anything_is_written(new_key, tmp_path):
    public, [secret] = new_key("key")
    with pytest.raises(CommandError, match="age1") as refused:
        call_command("backup", tmp_path / "copy", encrypt_to=[str(secret)])
    assert str(secret) not in str(refused.value)
    assert [file.name for file in tmp_path.iterdir()] == ["key"]
    (tmp_path / "public").write_text(public)
    with pytest.raises(CommandError, match="not a key file"):
        age.identities_in(tmp_path / "public")
    with pytest.raises(CommandError, match="named as if encrypted"):
        call_command("backup", str(tmp_path / "plain.tar.gz.age"))
    with pytest.raises(CommandError, match="exists already"):
        new_key("key")
