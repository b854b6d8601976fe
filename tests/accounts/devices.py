"""What users hold in their hands, written from the specifications: an authenticator app, and a passkey."""

import base64
import hashlib
import json
import os
import time

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from fido2 import cbor
from fido2.utils import websafe_encode

ORIGIN = "http://localhost"
_PRESENT, _VERIFIED, _WITH_KEY = 0x01, 0x04, 0x40


class App:
    """RFC 6238, by another library than the service's."""

    def __init__(self, key):
        self.key = key.replace(" ", "")
        self._totp = TOTP(base64.b32decode(self.key), 6, hashes.SHA1(), 30)

    def code(self, seconds_off=0):
        return self._totp.generate(time.time() + seconds_off).decode()

    def wrong_code(self):
        near = {self.code(off) for off in range(-60, 61, 30)}
        return next(code for digit in "012345" if (code := digit * 6) not in near)


class Passkey:
    """WebAuthn level 2, sections 6.1 and 6.5, with ES256 and no attestation."""

    def __init__(self):
        self._id, self._key = os.urandom(16), ec.generate_private_key(ec.SECP256R1())

    def create(self, options, **faults):
        self._user = options["publicKey"]["user"]["id"]
        point = self._key.public_key().public_numbers()
        key = cbor.encode({1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32), -3: point.y.to_bytes(32)})
        client, data = self._begin("webauthn.create", options, flags=_WITH_KEY, **faults)
        data += bytes(16) + len(self._id).to_bytes(2) + self._id + key
        return self._answer(client, attestationObject=cbor.encode({"fmt": "none", "attStmt": {}, "authData": data}))

    def get(self, options, **faults):
        client, data = self._begin("webauthn.get", options, **faults)
        signature = self._key.sign(data + hashlib.sha256(client).digest(), ec.ECDSA(hashes.SHA256()))
        return self._answer(client, authenticatorData=data, signature=signature)

    def _begin(self, kind, options, flags=0, origin=ORIGIN, verified=True):
        client = json.dumps({"type": kind, "challenge": options["publicKey"]["challenge"], "origin": origin})
        flags |= _PRESENT | (_VERIFIED if verified else 0)
        return client.encode(), hashlib.sha256(b"localhost").digest() + bytes([flags]) + bytes(4)

    def _answer(self, client, **parts):
        response = {name: websafe_encode(value) for name, value in {"clientDataJSON": client, **parts}.items()}
        name = websafe_encode(self._id)
        return json.dumps(
            {"id": name, "rawId": name, "type": "public-key", "response": response | {"userHandle": self._user}}
        )
