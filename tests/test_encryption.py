import shutil

import pytest
from cryptography.fernet import Fernet

from balancing_service.encryption import UnreadableSecret, decrypt, encrypt, missing_keys


@pytest.fixture(autouse=True)
def keys(settings, tmp_path):
    settings.KEYS_DIR = tmp_path / "keys"
    return settings.KEYS_DIR / "encryption"


@pytest.mark.parametrize("secret", ["", "JBSWY3DPEHPK3PXP", "ü:\0" * 500], ids=["empty", "short", "long"])
def test_a_secret_is_a_standard_fernet_token_under_a_key_that_only_its_owner_reads(secret, keys):
    stored = encrypt(secret)
    [key] = keys.iterdir()
    assert decrypt(stored) == Fernet(key.read_bytes()).decrypt(stored.split(":")[2]).decode() == secret
    assert stored != encrypt(secret)
    assert key.stat().st_mode & 0o077 == 0


def test_a_new_secret_key_loses_nothing(settings):
    stored = encrypt("kept")
    settings.SECRET_KEY = "another"
    assert decrypt(stored) == "kept"


def test_a_lost_key_is_named_and_can_be_put_back_after_more_was_encrypted(keys, tmp_path):
    before = encrypt("before")
    [key] = keys.iterdir()
    shutil.move(key, tmp_path)
    meanwhile = encrypt("meanwhile")
    with pytest.raises(UnreadableSecret, match=f"keys/encryption/{key.name}"):
        decrypt(before)
    assert missing_keys(f'["{before}", "{meanwhile}"]') == {key.stem}

    shutil.move(tmp_path / key.name, key)
    assert (decrypt(before), decrypt(meanwhile)) == ("before", "meanwhile")


def test_a_damaged_key_is_named_and_never_used_again(keys):
    stored = encrypt("before")
    [key] = keys.iterdir()
    key.write_bytes(b"half")
    with pytest.raises(UnreadableSecret, match=key.name):
        decrypt(stored)
    assert decrypt(encrypt("after")) == "after"


def test_a_changed_or_plain_value_is_never_taken_for_the_secret():
    stored = encrypt("secret")
    changed = stored[:60] + ("B" if stored[60] == "A" else "A") + stored[61:]
    for wrong in (changed, stored[:-8], "secret", ""):
        with pytest.raises(UnreadableSecret, match="damaged"):
            decrypt(wrong)
