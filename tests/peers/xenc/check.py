"""Exchanges encrypted elements with xmlsec1 and with Python's cryptography, in both directions.

Usage: tests/peers/run xenc/check XENC-PEER INTEROP-CASES
"""

import base64
import itertools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

KEYS = Path(__file__).resolve().parents[2] / "keys"
KEY, CERTIFICATE = KEYS / "sp-encryption.key", KEYS / "sp-encryption.crt"
SAML = "urn:oasis:names:tc:SAML:2.0:assertion"
DS = "http://www.w3.org/2000/09/xmldsig#"
XENC = "http://www.w3.org/2001/04/xmlenc#"
XENC11 = "http://www.w3.org/2009/xmlenc11#"
MGF1P = f"{XENC}rsa-oaep-mgf1p"
HASHES: dict[str, tuple[str, hashes.HashAlgorithm]] = {
    "sha1": (f"{DS}sha1", hashes.SHA1()),
    "sha256": (f"{XENC}sha256", hashes.SHA256()),
    "sha384": ("http://www.w3.org/2001/04/xmldsig-more#sha384", hashes.SHA384()),
    "sha512": (f"{XENC}sha512", hashes.SHA512()),
}
SECRET = '<a b="c">é &amp; 🦭</a>'


def run(*command: str | Path, stdin: str = "") -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(command, input=stdin.encode(), capture_output=True, check=False)


def output(*command: str | Path, stdin: str = "") -> str:
    result = run(*command, stdin=stdin)
    assert result.returncode == 0, f"{command}: {result.stderr.decode()}"
    return result.stdout.decode()


def container(content: str) -> str:
    return f'<s:EncryptedAssertion xmlns:s="{SAML}">{content}</s:EncryptedAssertion>'


def encrypted_data(cipher: str, transport: str, parameters: str = "", key: bytes = b"", data: bytes = b"") -> str:
    def value(content: bytes) -> str:
        return f"<CipherData><CipherValue>{base64.b64encode(content).decode()}</CipherValue></CipherData>"

    return (
        f'<EncryptedData xmlns="{XENC}" Type="{XENC}Element"><EncryptionMethod Algorithm="{cipher}"/>'
        f'<KeyInfo xmlns="{DS}"><EncryptedKey xmlns="{XENC}">'
        f'<EncryptionMethod Algorithm="{transport}">{parameters}</EncryptionMethod>{value(key)}'
        f"</EncryptedKey></KeyInfo>{value(data)}</EncryptedData>"
    )


def exchange_with_xmlsec1(peer: str, folder: Path) -> None:
    plain, template = folder / "plain.xml", folder / "template.xml"
    plain.write_text(f'<?xml version="1.0" encoding="UTF-8"?>{container(SECRET)}', encoding="utf-8")
    for bits, mode in itertools.product((128, 192, 256), ("gcm", "cbc")):
        cipher = f"aes{bits}-{mode}"
        ours = output(peer, "encrypt", CERTIFICATE, cipher, HASHES["sha1"][0], stdin=SECRET)
        opened = output("xmlsec1", "decrypt", "--privkey-pem", KEY, "-", stdin=container(ours))
        assert ElementTree.canonicalize(opened) == ElementTree.canonicalize(container(SECRET)), cipher

        template.write_text(encrypted_data((XENC11 if mode == "gcm" else XENC) + cipher, MGF1P))
        options: list[str | Path] = ["--pubkey-cert-pem", CERTIFICATE, "--session-key", f"aes-{bits}"]
        theirs = output("xmlsec1", "encrypt", *options, "--xml-data", plain, "--node-xpath", "/*/*", template)
        assert "<a " not in theirs, cipher
        opened = output(peer, "decrypt", KEY, stdin=theirs)
        assert ElementTree.canonicalize(opened) == ElementTree.canonicalize(SECRET), cipher
    print("xmlsec1: 6 ciphers in both directions")


def exchange_with_cryptography(peer: str) -> None:
    """The OAEP variants, which xmlsec1 1.2 lacks."""
    private = serialization.load_pem_private_key(KEY.read_bytes(), None)
    assert isinstance(private, rsa.RSAPrivateKey)
    for name, (uri, algorithm) in HASHES.items():
        ours = ElementTree.fromstring(output(peer, "encrypt", CERTIFICATE, "aes256-gcm", uri, stdin=SECRET))
        wrapped, data = (base64.b64decode(value.text or "") for value in ours.iter(f"{{{XENC}}}CipherValue"))
        key = private.decrypt(wrapped, padding.OAEP(padding.MGF1(algorithm), algorithm, None))
        assert AESGCM(key).decrypt(data[:12], data[12:], None).decode() == SECRET, name

    variants = list(itertools.product(HASHES, [None, *HASHES], (b"", b"\x00label\xff")))
    for digest, mask, label in variants:
        key, nonce = os.urandom(16), os.urandom(12)
        oaep = padding.OAEP(padding.MGF1(HASHES[mask or "sha1"][1]), HASHES[digest][1], label or None)
        parameters = f"<OAEPparams>{base64.b64encode(label).decode()}</OAEPparams>" if label else ""
        parameters += f'<DigestMethod xmlns="{DS}" Algorithm="{HASHES[digest][0]}"/>'
        parameters += f'<MGF xmlns="{XENC11}" Algorithm="{XENC11}mgf1{mask}"/>' if mask else ""
        wrapped, data = private.public_key().encrypt(key, oaep), AESGCM(key).encrypt(nonce, SECRET.encode(), None)
        transport = f"{XENC11}rsa-oaep" if mask else MGF1P
        theirs = encrypted_data(f"{XENC11}aes128-gcm", transport, parameters, wrapped, nonce + data)
        assert output(peer, "decrypt", KEY, stdin=container(theirs)) == SECRET, (digest, mask, label)
    print(f"cryptography: opened {len(HASHES)} OAEP variants of ours, and we opened {len(variants)} of its")


def open_real_messages(peer: str, cases: Path) -> None:
    folders = sorted(path.parent for path in cases.glob("*/case.json"))
    assert folders, f"no cases in {cases}"
    for folder in folders:
        case = json.loads((folder / "case.json").read_bytes())
        result = run(peer, "decrypt", folder / "sp-key.pem", stdin=(folder / "document.xml").read_bytes().decode())
        if "unsupported-algorithm" in (case["login_refused"] or []):
            assert b"UnsupportedAlgorithm" in result.stderr, folder
        else:
            assert result.returncode == 0, f"{folder}: {result.stderr.decode()}"
            values = [value for values in case["attributes"].values() for value in values]
            assert b"Assertion" in result.stdout and all(value.encode() in result.stdout for value in values), folder
    print(f"real providers: {len(folders)} messages opened or refused as recorded")


def main(peer: str, cases: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        exchange_with_xmlsec1(peer, Path(folder))
    exchange_with_cryptography(peer)
    open_real_messages(peer, Path(cases))


if __name__ == "__main__":
    main(*sys.argv[1:])
