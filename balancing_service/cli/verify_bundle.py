"""`verify_bundle FILE --key PEM`: an auditor's check of an exported archive, with no database and no network."""

import argparse
import hashlib
import re
import sys
from pathlib import Path
from zipfile import is_zipfile

from ..proof.bundles import BadBundle, VerifiedBundle, enclosed_keys, manifest_of, opened, verify_bundle
from ..proof.checkpoints import Statement
from ..proof.keys import PublicKeys, keys_in
from .calculate import read_file


def main(argv: list[str]) -> None:
    options = _options(argv)
    try:
        keys = {name: key for path in options.key for name, key in _keys_of(path).items()}
        earlier = [_statement_in(path) for path in options.earlier]
        with opened(options.file) as bundle:
            found = verify_bundle(bundle, {**enclosed_keys(bundle, options.fingerprint), **keys}, earlier)
        lines = [*_summary(found, earlier), *(_about_certificate(path, found) for path in options.certificate)]
    except BadBundle as error:
        sys.exit(_printable(f"NOT VERIFIED. {error}"))
    print(*map(_printable, lines), sep="\n")


def _options(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="verify_bundle", description="Check a machine's exported archive. Each option may be repeated."
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the bundle, a ZIP file")
    for flag, kind, name, meaning in (
        ("--key", Path, "PEM", "a public key that you have from the issuer, not from the bundle"),
        ("--fingerprint", _fingerprint, "HEX", "instead of --key: its fingerprint, as a certificate prints it"),
        ("--earlier", Path, "FILE", "a bundle or checkpoint that you kept, which this bundle must extend"),
        ("--certificate", Path, "PDF", "a certificate that must be in this archive"),
    ):
        parser.add_argument(flag, type=kind, action="append", default=[], metavar=name, help=meaning)
    options = parser.parse_args(argv)
    if not options.key and not options.fingerprint:
        parser.error("give --key or --fingerprint. The key inside a bundle proves nothing: anyone can enclose one")
    return options


def _fingerprint(text: str) -> str:
    digits = re.sub(r"[\s:]", "", text).lower()
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise argparse.ArgumentTypeError("a fingerprint has 64 hexadecimal digits")
    return digits


def _keys_of(path: Path) -> PublicKeys:
    if keys := keys_in(read_file(str(path))):
        return keys
    raise BadBundle(f"{path} holds no Ed25519 public key. It should start with -----BEGIN PUBLIC KEY-----.")


def _statement_in(path: Path) -> Statement:
    if is_zipfile(path):
        with opened(path) as bundle:
            return manifest_of(bundle)
    try:
        return Statement.read(read_file(str(path)))
    except ValueError:
        raise BadBundle(f"{path} is neither a bundle nor a checkpoint.") from None


def _summary(found: VerifiedBundle, earlier: list[Statement]) -> list[str]:
    manifest = found.manifest
    return [
        f"VERIFIED. The archive of machine {manifest.machine_label} is whole as of {manifest.signed_at}.",
        f"Entries: {manifest.length}. Checkpoints: {found.checkpoints}. Files: {len(found.files)}.",
        f"Last hash: {manifest.hash}",
        f"Signed with the key: {manifest.key}",
        *(f"It extends the {each.length} entries of {each}." for each in earlier),
        *(
            f"Note: some checkpoints name the key {key}, which you did not give. Their signatures were not checked."
            for key in sorted(found.other_keys)
        ),
    ]


def _about_certificate(path: Path, found: VerifiedBundle) -> str:
    with path.open("rb") as file:
        certificate = found.certificates.get(hashlib.file_digest(file, "sha256").hexdigest())
    if certificate is None:
        raise BadBundle(f"The bundle is whole, but {path.name} is not one of its certificates, or was changed.")
    return f"{path.name} is certificate {certificate['number']}, recorded in entry {certificate['sequence']}."


def _printable(text: str) -> str:
    """Names in a bundle must not be able to redraw the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
