"""`verify_bundle FILE --key PEM`: an auditor's check of an exported archive, with no database and no network."""

import argparse
import hashlib
import re
import sys
from pathlib import Path
from zipfile import is_zipfile

from ..proof.bundles import BadBundle, VerifiedBundle, enclosed_keys, manifest_of, opened, verify_bundle
from ..proof.certificates import Certified
from ..proof.checkpoints import Statement
from ..proof.keys import PublicKeys, keys_in
from .console import read_file

# 1 is for a bundle or a PDF that is not genuine, and 2 for a wrong command line.
_EXIT_CODES = {"in_doubt": 3, "superseded": 4, "withdrawn": 5}
_STATES = {
    "stands": "Nothing stood against it as of {as_of}.",
    "in_doubt": "As of {as_of}, the issuer had reason to doubt it and had not decided. Ask the issuer.",
    "superseded": "As of {as_of}, it is superseded{since}. Ask the issuer for what replaces it.",
    "withdrawn": "As of {as_of}, it is withdrawn{since}. Do not rely on it.",
}


def main(argv: list[str]) -> None:
    options = _options(argv)
    try:
        keys = {name: key for path in options.key for name, key in _keys_of(path).items()}
        earlier = [_statement_in(path) for path in options.earlier]
        with opened(options.file) as bundle:
            found = verify_bundle(bundle, {**enclosed_keys(bundle, options.fingerprint), **keys}, earlier)
        asked = {path: _certificate_in(path, found) for path in options.certificate}
    except BadBundle as error:
        sys.exit(_printable(f"NOT VERIFIED. {error}"))
    fallen = [each.state for each in asked.values() if each.state != "stands"]
    summary = _summary(found, earlier)
    about = [_about_certificate(path, certificate, found) for path, certificate in asked.items()]
    # The first word is the answer, for people and scripts that read no further.
    about.sort(key=lambda line: line.startswith("STANDS"))
    lines = [*about, *summary] if fallen else [f"VERIFIED. {summary[0]}", *summary[1:], *about]
    print(*map(_printable, lines), sep="\n")
    if fallen:
        sys.exit(max(_EXIT_CODES[state] for state in fallen))


def _options(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="verify_bundle",
        description="Check a machine's exported archive. Each option may be repeated.",
        epilog="Exit code: 0 verified, 1 not verified; a certificate is 3 in doubt, 4 superseded, 5 withdrawn.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the bundle, a ZIP file")
    for flag, kind, name, meaning in (
        ("--key", Path, "PEM", "a public key that you have from the issuer, not from the bundle"),
        ("--fingerprint", _fingerprint, "HEX", "instead of --key: its fingerprint, as a certificate prints it"),
        ("--earlier", Path, "FILE", "a bundle or checkpoint that you kept, which this bundle must extend"),
        ("--certificate", Path, "PDF", "a certificate that must be in this archive, and must stand"),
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
    archive = f"archive of machine {manifest.machine_label}"
    if found.is_extract:
        contents = [
            f"This extract from the {archive} is as the issuer signed it at {manifest.signed_at}.",
            f"Entries: {found.entries}. Withheld, as they name others: {found.entries_withheld}. "
            f"Files: {len(found.files)}.",
            *(f"Certificate {each.number}: {each.state.replace('_', ' ')}." for each in found.certificates.values()),
        ]
    else:
        contents = [
            f"The {archive} is whole as of {manifest.signed_at}.",
            f"Entries: {manifest.length}. Checkpoints: {found.checkpoints}. Files: {len(found.files)}.",
        ]
    return [
        *contents,
        f"Last hash: {manifest.hash}",
        f"Signed with the key: {manifest.key}",
        *(f"It extends the {each.length} entries of {each}." for each in earlier),
        *(
            f"Note: some checkpoints name the key {key}, which you did not give. Their signatures were not checked."
            for key in sorted(found.other_keys)
        ),
    ]


def _certificate_in(path: Path, found: VerifiedBundle) -> Certified:
    with path.open("rb") as file:
        certificate = found.certificates.get(hashlib.file_digest(file, "sha256").hexdigest())
    if certificate is None:
        raise BadBundle(f"The bundle is whole, but {path.name} is not one of its certificates, or was changed.")
    return certificate


def _about_certificate(path: Path, certificate: Certified, found: VerifiedBundle) -> str:
    since = f" (since {certificate.since[:19]}Z)" if certificate.since else ""
    sentences = [
        f"{certificate.state.replace('_', ' ').upper()}.",
        f"{path.name} is certificate {certificate.number}, recorded in entry {certificate.sequence}.",
        _STATES[certificate.state].format(as_of=found.manifest.signed_at, since=since),
    ]
    if certificate.state == "stands" and not found.tells_of_doubt:
        sentences.append("A bundle of this release does not say whether its instrument was in doubt.")
    return " ".join(sentences)


def _printable(text: str) -> str:
    """Names in a bundle must not be able to redraw the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
