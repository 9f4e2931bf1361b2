"""Exchanges SAML messages with python3-saml in strict mode, and checks all we write with xmlsec1 and the OASIS schemas.

Usage: tests/peers/run saml/check SAML-PEER INTEROP-MESSAGES
"""

import base64
import functools
import itertools
import json
import subprocess
import sys
import tempfile
import zlib
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl
from xml.etree import ElementTree

from onelogin.saml2.auth import OneLogin_Saml2_Auth
from onelogin.saml2.idp_metadata_parser import OneLogin_Saml2_IdPMetadataParser

from peers.schema.oasis import oasis_faults

KEYS = Path(__file__).resolve().parents[2] / "keys"
SP, IDP = "https://sp.example.com/metadata", "https://idp.example.org/metadata"
SAML2 = "urn:oasis:names:tc:SAML:2.0"
SIGNATURE = "{http://www.w3.org/2000/09/xmldsig#}Signature"
NAME = "zoë <&> \"'🦭@example.org"
PARTS = ["response", "assertion", "both"]

written: list[bytes] = []
counts: Counter[str] = Counter()


def attempt(command: str, stdin: str = "", **settings: str) -> subprocess.CompletedProcess[str]:
    arguments = [f"{name.replace('_', '-')}={value}" for name, value in settings.items()]
    return subprocess.run([sys.argv[1], command, *arguments], input=stdin, capture_output=True, text=True, check=False)


def ours(command: str, stdin: str = "", **settings: str) -> str:
    """Runs our side, and keeps what it writes for `check_written`."""
    result = attempt(command, stdin, **settings)
    assert result.returncode == 0, f"{command} {list(settings)}: {result.stdout}{result.stderr}"
    if command != "confirm-logout":
        written.append(result.stdout.encode() if command == "metadata" else xml_of(result.stdout))
    return result.stdout


def fields(sent: str) -> dict[str, str]:
    return dict(parse_qsl(sent.split("?")[-1]))


def xml_of(sent: str) -> bytes:
    data = base64.b64decode(fields(sent).get("SAMLRequest") or fields(sent)["SAMLResponse"])
    return zlib.decompress(data, -15) if sent.startswith("https:") else data


@functools.cache
def our_metadata() -> str:
    return ours("metadata")


def toolkit(path: str = "/", sent: str = "", key: str = "sp", **security: bool) -> Any:  # noqa: ANN401 (it has no types)
    """python3-saml as the service provider, set up from our metadata, with `sent` arriving at `path`."""
    settings = OneLogin_Saml2_IdPMetadataParser.parse(our_metadata())
    settings["strict"] = True
    settings["sp"] |= {
        "entityId": SP,
        "assertionConsumerService": {"url": "https://sp.example.com/acs"},
        "singleLogoutService": {"url": "https://sp.example.com/logout"},
        "x509cert": (KEYS / f"{key}.crt").read_text(),
        "privateKey": (KEYS / f"{key}.key").read_text(),
    }
    always = ["authnRequestsSigned", "logoutRequestSigned", "logoutResponseSigned", "rejectDeprecatedAlgorithm"]
    settings["security"] = dict.fromkeys([*always, "wantMessagesSigned"], True) | security
    request: dict[str, object] = {"https": "on", "http_host": "sp.example.com", "script_name": path}
    request |= {"get_data": {}, "post_data": {}}
    request["get_data" if sent.startswith("https:") else "post_data"] = fields(sent)
    return OneLogin_Saml2_Auth(request, settings)


def check_logins() -> None:
    for part, cipher in itertools.product(PARTS, ["", "aes256-gcm", "aes128-gcm", "aes256-cbc"]):
        # The toolkit has one key for signing and decrypting.
        demands = {
            "wantMessagesSigned": part != "assertion",
            "wantAssertionsSigned": part != "response",
            "wantAssertionsEncrypted": bool(cipher),
        }
        asking = toolkit(key="sp-encryption")
        metadata = asking.get_settings().get_sp_metadata().decode()
        settings = {"signed": part, "name": NAME, "metadata": metadata} | ({"cipher": cipher} if cipher else {})
        sent = ours("respond", asking.login(return_to="/a b&c", force_authn=True), **settings)
        assert fields(sent)["RelayState"] == "/a b&c"

        answered = toolkit("/acs", sent, "sp-encryption", **demands)
        answered.process_response(asking.get_last_request_id())
        assert answered.is_authenticated(), f"{part} {cipher}: {answered.get_last_error_reason()}"
        assert (answered.get_nameid(), answered.get_session_index()) == (NAME, "session-1")
        assert answered.get_attribute("text") == [NAME, "second"]
        counts["logins with python3-saml"] += 1

    altered = base64.b64encode(xml_of(ours("respond")).replace(b">alice<", b">bob<")).decode()
    answered = toolkit("/acs", "SAMLResponse=" + altered.replace("+", "%2B"))
    answered.process_response()
    assert "Signature validation failed" in answered.get_last_error_reason()

    asking = toolkit()
    answered = toolkit("/acs", ours("refuse", asking.login(is_passive=True)))
    answered.process_response(asking.get_last_request_id())
    assert "Responder -> <no>" in answered.get_last_error_reason(), answered.get_last_error_reason()
    assert attempt("respond", toolkit(key="other").login()).stdout.startswith("untrusted-signature")


def check_logouts() -> None:
    for is_encrypted in [False, True]:
        asking = toolkit(nameIdEncrypted=is_encrypted)
        url = asking.logout(return_to="/a b", name_id="alice", session_index="session-1")
        answered = toolkit("/logout", ours("answer-logout", url))
        answered.process_slo(request_id=asking.get_last_request_id())
        assert not answered.get_errors(), answered.get_last_error_reason()
        counts["logouts with python3-saml"] += 1

    for relay_state in ["/bye", "/a b~é&c"]:
        sent = ours("logout", name=NAME, relay_state=relay_state)
        asked = toolkit("/logout", sent)
        url = asked.process_slo()
        assert not asked.get_errors(), f"{relay_state}: {asked.get_last_error_reason()}"
        assert ours("confirm-logout", url, id=ElementTree.fromstring(xml_of(sent)).attrib["ID"]) == SP
        counts["logouts with python3-saml"] += 1

    asked = toolkit("/logout", attempt("logout", key="other").stdout)
    asked.process_slo()
    assert "invalid_logout_request_signature" in asked.get_errors()


def write_the_rest() -> None:
    for binding in ["redirect", "post", "simple-sign"]:
        ours("request", role="sp", binding=binding)
        ours("request", role="sp", binding=binding, signed="none")
        for asker, asked in [("sp", "idp"), ("idp", "sp")]:
            ours("answer-logout", ours("logout", role=asker, binding=binding), role=asked, binding=binding)
    for role, signed in itertools.product(["sp", "idp"], ["none", "root"]):
        ours("metadata", role=role, signed=signed)


def check_written(folder: Path) -> None:
    files = []
    # Each plaintext joins the list, so that it is verified and validated too.
    for number, xml in enumerate(written):
        file, root = folder / f"{number}.xml", ElementTree.fromstring(xml)
        file.write_bytes(xml)
        files.append(file)
        sender = root.get("entityID") or root.findtext("{*}Issuer")
        certificate = KEYS / ("idp.crt" if sender == IDP else "sp.crt")
        pinned: list[str | Path] = ["--enabled-key-data", "key-name", "--pubkey-cert-pem", certificate]
        for signed in (element for element in root.iter() if element.find(SIGNATURE) is not None):
            name = signed.tag[1:].replace("}", ":")
            place = f"//*[@ID='{signed.attrib['ID']}']/*[local-name()='Signature']"
            xmlsec1("--verify", *pinned, "--id-attr:ID", name, "--node-xpath", place, file)
            counts["signatures verified by xmlsec1"] += 1
        if root.find("{*}EncryptedAssertion") is not None:
            opened = xmlsec1("--decrypt", "--privkey-pem", KEYS / "sp-encryption.key", file)
            start, end = opened.index(b"<saml:Assertion "), opened.index(b"</saml:EncryptedAssertion>")
            assert ElementTree.fromstring(opened[start:end]).findtext(".//{*}NameID") == NAME
            written.append(opened[start:end])
            counts["assertions decrypted by xmlsec1"] += 1
    for file, faults in oasis_faults(files).items():
        assert not faults, f"{faults} in {file.read_text()}"
        counts["documents valid under the OASIS schemas"] += 1


def xmlsec1(*arguments: str | Path) -> bytes:
    result = subprocess.run(["xmlsec1", *arguments], capture_output=True, check=False)
    assert result.returncode == 0, f"{arguments}: {result.stderr.decode()}"
    return result.stdout


def check_real_messages(cases: Path) -> None:
    """Each is valid for the parties and at the time that it names, under its own certificate and no other."""
    commands = {"AuthnRequest": "refuse", "LogoutRequest": "answer-logout", "LogoutResponse": "confirm-logout"}
    for case in sorted(cases.iterdir()):
        xml = (case / "document.xml").read_bytes()
        root = ElementTree.fromstring(xml)
        command = commands.get(root.tag.removeprefix(f"{{{SAML2}:protocol}}"))
        if command is None:
            continue
        settings = {"url": root.attrib["Destination"], "now": root.attrib["IssueInstant"]}
        settings |= {"party": root.findtext("{*}Issuer", ""), "name": root.findtext("{*}NameID", "")}
        settings |= {"id": root.get("InResponseTo", ""), "acs": root.get("AssertionConsumerServiceURL", SP)}
        settings["allow"] = " ".join(json.loads((case / "case.json").read_text())["allow"])
        result = attempt(command, xml.decode(), certificate=(case / "cert.pem").read_text(), **settings)
        assert result.returncode == 0, f"{case.name}: {result.stdout}{result.stderr}"
        assert attempt(command, xml.decode(), **settings).stdout.startswith("untrusted-signature"), case.name
        counts["real requests and logout messages accepted"] += 1
    assert counts["real requests and logout messages accepted"] >= 4


if __name__ == "__main__":
    check_logins()
    check_logouts()
    write_the_rest()
    with tempfile.TemporaryDirectory() as temporary:
        check_written(Path(temporary))
    check_real_messages(Path(sys.argv[2]))
    print("; ".join(f"{count} {what}" for what, count in counts.items()))
