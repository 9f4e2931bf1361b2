"""Real providers' tokens, xmlsec1 on what we write, and openssl's chains through the command. Uses files only.

Usage: tests/peers/run tokens/check SEALWAX TOKEN-PEER MESSAGES
"""

import base64
import contextlib
import json
import subprocess
import sys
import tempfile
import time
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from lxml import etree

from peers.pkix.check import CA, DAY, KEYS, LEAF, SUBJECT, as_authority, issue, joined, openssl
from peers.schema.oasis import oasis_faults

SEALWAX, WRITER, MESSAGES = (Path(argument).resolve() for argument in sys.argv[1:])
STS, API = "https://sts.example.org", "https://api.example.com/"
# From 1.3, xmlsec1 uses a key that KeyInfo does not name only if it is told to.
HELP = subprocess.run(["xmlsec1", "--help-verify"], capture_output=True, check=False).stdout
LAX = ["--lax-key-search"] if b"--lax-key-search" in HELP else []


def sealwax(*arguments: str | Path) -> dict[str, Any]:
    printed = subprocess.run([SEALWAX, "--json", *arguments], stdout=subprocess.PIPE, check=False).stdout
    return dict(json.loads(printed))


def code(report: dict[str, Any]) -> str:
    return str(report.get("error", {}).get("code", "accepted"))


def one(parent: etree._Element, path: str) -> etree._Element:
    found = parent.find(path)
    assert found is not None, path
    return found


def check_real_token(case: Path) -> None:
    root = etree.parse(case / "document.xml").getroot()
    assertion = next(root.iter("{*}Assertion"))
    attributes: dict[str, list[str]] = {}
    for attribute in assertion.iter("{*}Attribute"):
        name = attribute.get("Name") or f"{attribute.get('AttributeNamespace')}/{attribute.get('AttributeName')}"
        attributes.setdefault(name, []).extend(value.text or "" for value in attribute)
    issuer = assertion.get("Issuer") or assertion.findtext("{*}Issuer", "")
    name_id = assertion.findtext(".//{*}NameID") or assertion.findtext(".//{*}NameIdentifier")
    options = ["--cert", str(case / "cert.pem"), "--issuer", issuer, "--audience", root.findtext(".//{*}Audience", "")]
    token = sealwax("token", "verify", case / "document.xml", *options, "--now", assertion.get("IssueInstant", ""))
    assert attributes and code(token) == "accepted", token
    assert (token["issuer"], token["name_id"], token["attributes"]) == (issuer, name_id, attributes), token
    assert code(sealwax("token", "verify", case / "document.xml", *options)) == "expired"


def check_real_message(case: Path) -> None:
    root = etree.parse(case / "document.xml").getroot()
    options = ["token", "verify", str(case / "document.xml"), "--cert", str(case / "cert.pem"), "--no-assertion"]
    options += [f"--allow={name}" for name in json.loads((case / "case.json").read_text())["allow"]]
    created = root.findtext(".//{*}Timestamp/{*}Created")
    assert code(sealwax(*options)) == ("expired" if created else "profile")
    message = sealwax(*options, f"--now={created}" if created else "--allow-no-timestamp")
    assert code(message) == "accepted", message
    body = etree.tostring(one(root, "{*}Body"), method="c14n", exclusive=True, with_comments=False)
    assert message["payload"]["octets"].encode() == body, message


def decode(file: Path) -> bytes:
    text = file.read_bytes().decode()
    match file.suffix:
        case ".header":
            return zlib.decompress(base64.b64decode(text.removeprefix("SAML "), validate=True), -15)
        case ".form" | ".post":
            return base64.b64decode(parse_qs(text)["SAMLToken" if file.suffix == ".form" else "SAMLResponse"][0])
        case ".federation":
            return parse_qs(text)["wresult"][0].encode()
        case _:
            return text.encode()


def xmlsec1_verifies(key: str, options: list[str]) -> bool:
    trust = ("--pubkey-cert-pem", str(KEYS / f"{key}.crt"), "--enabled-key-data", "key-name", *LAX)
    return (
        subprocess.run(["xmlsec1", "--verify", *trust, *options, "xml"], capture_output=True, check=False).returncode
        == 0
    )


def check_written(file: Path) -> int:
    """Returns how many signatures xmlsec1 has verified."""
    Path("xml").write_bytes(decode(file))
    root = etree.parse("xml").getroot()
    ids = ["ID=Assertion", "AssertionID=Assertion", "ResponseID=Response", "ID=Envelope", "ID=order"]
    ids += ["Id=Body", "Id=Timestamp"]
    id_options = [word for pair in ids for word in f"--id-attr:{pair}".split("=")]
    signatures = list(root.iter("{*}Signature"))
    for place, signature in enumerate(signatures, 1):
        parent = signature.getparent()
        assert parent is not None
        by_issuer = etree.QName(parent).localname in ("Assertion", "Response")
        key = "idp" if by_issuer else "p256" if file.suffix in (".separate", ".soap12") else "sp"
        options = [*id_options, "--node-xpath", f"(//*[local-name()='Signature'])[{place}]"]
        assert xmlsec1_verifies(key, options), (file, place)
        assert place > 1 or not xmlsec1_verifies("other", options), file

    standard = Path(f"{file}.saml")
    standard.write_bytes(etree.tostring(root if file.suffix == ".post" else next(root.iter("{*}Assertion"))))
    trusted = ("--cert", KEYS / "idp.crt", "--sender-cert", KEYS / "sp.crt")
    token = sealwax("token", "verify", file, *trusted, "--issuer", STS, "--audience", API, "--recipient", API)
    assert (token.get("name_id"), token.get("attributes")) == ("<al&ice>\r\né", {"https://example.org/role": ["a"]})
    return len(signatures)


def check_chains() -> int:
    issue("root", "idp", None, CA)
    issue("wrong", "other", None, CA, subject="/CN=root")
    issue("ca", "p384", "root", CA)
    issue("leaf", "sp", "ca", LEAF, subject=SUBJECT)
    issue("revoked", "sp", "ca", LEAF, subject=SUBJECT)
    issue("encrypting", "sp", "ca", LEAF.replace("digitalSignature", "keyEncipherment"), subject=SUBJECT)
    issue("below", "p256", "leaf", LEAF)
    as_authority("ca", "-valid", "leaf.pem")
    as_authority("ca", "-revoke", "revoked.pem")
    for name in ("root", "ca"):
        as_authority(name, "-gencrl", "-out", f"{name}.crl")

    def verdicts(leaf: str, *options: str, root: str = "root", days: int = 0, name: str = "") -> set[str]:
        """What `verify`, `saml verify` and `token verify` say of a response that `leaf` has signed."""
        now = ("--now", datetime.fromtimestamp(time.time() + days * DAY, UTC).isoformat())
        parties = ("--idp-entity-id", STS, "--sp-entity-id", API, "--acs-url", API, *now)
        signer = ("--key", f"{leaf}.key", "--cert", f"{leaf}.pem")
        root_element = etree.fromstring(sealwax("saml", "issue", *parties, *signer, "--name-id", "alice")["xml"])
        if leaf == "below":
            for data in root_element.iter("{*}X509Data"):
                holder = etree.SubElement(data, data[0].tag)
                holder.text = "".join(Path("leaf.pem").read_text().splitlines()[1:-1])
        Path("token").write_bytes(etree.tostring(one(root_element, "{*}Assertion")))
        Path("response").write_bytes(etree.tostring(root_element))
        trust = (
            "--ca",
            f"{root}.pem",
            "--intermediate",
            "ca.pem",
            "--subject",
            name or "dns:sts.example.org",
            *options,
        )
        token = ("--issuer", STS, "--audience", API, "--recipient", API)
        return {
            code(sealwax("verify", "token", *trust, *now)),
            code(sealwax("saml", "verify", "response", *trust, *parties, "--allow-unsolicited")),
            code(sealwax("token", "verify", "token", *trust, *token, *now)),
        }

    crls = ("--crl", "root.crl", "--crl", "ca.crl")
    cases: list[tuple[str, str, int, tuple[str, ...], str, str]] = [
        ("leaf", "root", 0, (), ": OK", "accepted"),
        ("leaf", "root", 0, crls, ": OK", "accepted"),
        ("leaf", "root", 31, (), "certificate has expired", "expired"),
        ("revoked", "root", 0, crls, "certificate revoked", "untrusted-signature"),
        ("leaf", "root", 3, crls, "CRL has expired", "untrusted-signature"),
        ("leaf", "root", 0, crls[:2], "unable to get certificate CRL", "untrusted-signature"),
        ("leaf", "wrong", 0, (), "unable to get local issuer", "untrusted-signature"),
        ("encrypting", "root", 0, (), "unsuitable certificate purpose", "untrusted-signature"),
        ("below", "root", 0, (), "invalid CA certificate", "untrusted-signature"),
    ]
    for leaf, root, days, options, theirs, ours in cases:
        checks = ["-attime", str(int(time.time()) + days * DAY), "-purpose", "smimesign", "-trusted", f"{root}.pem"]
        checks += ["-crl_check_all", "-CRLfile", joined("crls", options[1::2])] if options else []
        chain = joined("chain", ["ca.pem", "leaf.pem"])
        printed = openssl("verify", *checks, "-untrusted", chain, f"{leaf}.pem", check=False)
        assert theirs in printed, printed
        assert verdicts(leaf, *options, root=root, days=days) == {ours}, (leaf, theirs)

    for leaf, theirs, ours in (("leaf", ": good", "accepted"), ("revoked", ": revoked", "untrusted-signature")):
        responder = ("-index", "ca.index", "-CA", "ca.pem", "-rsigner", "ca.pem", "-rkey", "ca.key", "-ndays", "1")
        about = ("-issuer", "ca.pem", "-cert", f"{leaf}.pem", "-no_nonce", "-noverify")
        openssl("ocsp", *about, "-reqout", "request")
        openssl("ocsp", *responder, "-reqin", "request", "-respout", "answer")
        assert theirs in openssl("ocsp", "-respin", "answer", *about)
        assert verdicts(leaf, "--crl", "root.crl", "--ocsp", "answer") == {ours}, leaf

    printed = sealwax("verify", "token", "--cert", "leaf.pem")["signature"]["certificate"]["subject"]
    assert f"subject={printed}\n" == openssl("x509", "-in", "leaf.pem", "-noout", "-subject", "-nameopt", "RFC2253")
    assert verdicts("leaf", name=printed) == {"accepted"}
    assert verdicts("leaf", name="dns:other.example.org") == {"untrusted-signature"}
    return len(cases) + 2


def main() -> None:
    tokens = ["adfs-saml11-assertion", "entra-wstrust-rstr-saml2", "wif-wstrust13-rstr-saml11"]
    messages = [f"wssecurity-soap-{name}" for name in ("multi-reference", "sha256", "wcf-response")]
    for name in tokens:
        check_real_token(MESSAGES / name)
    for name in messages:
        check_real_message(MESSAGES / name)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        subprocess.run([WRITER], check=True)
        written = sorted(Path().iterdir())
        signatures = sum(check_written(file) for file in written)
        faults = oasis_faults(sorted(Path(folder).glob("*.saml")))
        assert signatures > len(written) and len(faults) == len(written) and not any(faults.values()), faults
        chains = check_chains()
    print(f"tokens: {len(tokens)} real tokens, {len(messages)} real SOAP messages, {chains} chains;", end=" ")
    print(f"xmlsec1 verified {signatures} signatures in {len(written)} carriers")


if __name__ == "__main__":
    main()
