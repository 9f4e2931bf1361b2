"""Exchanges signatures with xmlsec1 and the JDK. Usage: tests/peers/run dsig/check CLASS_DIRECTORY DRIVER...

Each driver must verify what the peers sign, and the peers must verify what each driver signs.
Every document is also tried with its content altered, to show that the verifier looked.
"""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

from peers.driver.client import Request, ask, report

KEYS = Path(__file__).resolve().parents[2] / "keys"
DS = "http://www.w3.org/2000/09/xmldsig#"
MORE = "http://www.w3.org/2001/04/xmldsig-more#"
PSS = "http://www.w3.org/2007/05/xmldsig-more#"
EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"
COMMENTS = f"{EXCLUSIVE}WithComments"
INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
DIGESTS = {
    "sha1": f"{DS}sha1",
    "sha256": "http://www.w3.org/2001/04/xmlenc#sha256",
    "sha384": f"{MORE}sha384",
    "sha512": "http://www.w3.org/2001/04/xmlenc#sha512",
}
SHA2 = ["sha256", "sha384", "sha512"]
CURVES = ["p256", "p384", "p521"]
IDS = [argument for name in ["root", "head", "body"] for argument in ["--id-attr:ID", name]]

# A Signature takes the place of the "@".
DOCUMENT = """<?before it?><!--before--><m:root xmlns:m="urn:m" xmlns="urn:d" xmlns:xs="urn:xs" xml:lang="en" ID="r">
  <m:head ID='h' type="xs:string" z="&#9;&quot;" m:a="é"/>@
  <m:body ID="b"><!--inside-->alice &amp; 😀&#13;<![CDATA[<]]><?p d?><e xmlns=""><xs:e xmlns:xs="urn:2"/></e></m:body>
</m:root><!--after-->"""
HEAD, BODY = "/*/{urn:m}head", "/*/{urn:m}body"


class Signed(NamedTuple):
    """A peer's signature, and what we must make of it."""

    name: str
    xml: bytes
    key: str = "idp"
    allows: str = ""
    paths: str = "/*"
    code: str = "ok"


def method(element: str, algorithm: str, prefixes: str = "") -> str:
    inclusive = f'<InclusiveNamespaces xmlns="{EXCLUSIVE}" PrefixList="{prefixes}"/>' if prefixes else ""
    return f'<ds:{element} Algorithm="{algorithm}">{inclusive}</ds:{element}>'


def reference(uri: str = "#r", c14n: str = EXCLUSIVE, prefixes: str = "", digest: str = "sha256") -> str:
    transforms = "" if uri in ("#h", "#b") else method("Transform", f"{DS}enveloped-signature")
    transforms += method("Transform", c14n, prefixes) if c14n else ""
    return (
        f'<ds:Reference URI="{uri}"><ds:Transforms>{transforms}</ds:Transforms>'
        f"{method('DigestMethod', DIGESTS[digest])}<ds:DigestValue/></ds:Reference>"
    )


def signature_uri(key: str, digest: str) -> str:
    name = f"{'ecdsa' if key in CURVES else 'rsa'}-{digest}"
    return (DS if name == "rsa-sha1" else MORE) + name


def xmlsec1(arguments: Sequence[str], xml: bytes) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(["xmlsec1", *arguments, *IDS, "-"], input=xml, capture_output=True, check=False)


def sign_by_xmlsec1(
    references: str, key: str = "idp", digest: str = "sha256", c14n: str = EXCLUSIVE, prefixes: str = ""
) -> bytes:
    template = (
        f'<ds:Signature xmlns:ds="{DS}"><ds:SignedInfo>\n<!--signed info-->'
        f"{method('CanonicalizationMethod', c14n, prefixes)}{method('SignatureMethod', signature_uri(key, digest))}"
        f"{references}</ds:SignedInfo><ds:SignatureValue/></ds:Signature>"
    )
    result = xmlsec1(["--sign", "--privkey-pem", f"{KEYS / key}.key"], DOCUMENT.replace("@", template).encode())
    if result.returncode:
        raise RuntimeError(f"xmlsec1 cannot sign {template}: {result.stderr.decode()}")
    return result.stdout


def signed_by_xmlsec1() -> Iterator[Signed]:
    for key, digest in product(["rsa1024", "idp", "rsa4096", *CURVES], DIGESTS):
        xml = sign_by_xmlsec1(reference(digest=digest), key, digest)
        allows = " ".join(name for name, need in [("sha1", digest == "sha1"), ("rsa-1024", key == "rsa1024")] if need)
        yield Signed(f"{key} {digest}", xml, key, allows)
        if allows:
            yield Signed(f"{key} {digest} without its opt-in", xml, key, code="weak-algorithm")
    methods = list(product([EXCLUSIVE, COMMENTS], ["", "xs", "#default m xs absent"]))
    for c14n, prefixes in methods:
        yield Signed(f"SignedInfo {c14n} {prefixes}", sign_by_xmlsec1(reference(), c14n=c14n, prefixes=prefixes))
        for uri in ["#r", "", "#xpointer(/)", "#xpointer(id('r'))"]:
            yield Signed(f"URI={uri} {c14n} {prefixes}", sign_by_xmlsec1(reference(uri, c14n, prefixes)))
        several = reference("#b", c14n, prefixes, "sha512") + reference("#h", c14n) + reference(prefixes=prefixes)
        yield Signed(f"detached {c14n} {prefixes}", sign_by_xmlsec1(several), paths=f"{HEAD} {BODY}")
    for name, xml in [
        ("inclusive SignedInfo", sign_by_xmlsec1(reference(), c14n=INCLUSIVE)),
        ("inclusive transform", sign_by_xmlsec1(reference(c14n=INCLUSIVE))),
        ("implied inclusive transform", sign_by_xmlsec1(reference(c14n=""))),
        ("MD5", sign_by_xmlsec1(reference(), digest="md5")),
    ]:
        yield Signed(name, xml, allows="sha1 rsa-1024", code="unsupported-algorithm")


def signed_by_jdk(java: Sequence[str]) -> Iterator[Signed]:
    """Debian's xmlsec1 has no RSA-PSS."""
    methods = [(key, signature_uri(key, digest), "") for key, digest in product(["idp", *CURVES], SHA2)]
    for key, digest in product(["idp", "rsa4096"], SHA2):
        methods += [(key, f"{PSS}{digest}-rsa-MGF1", ""), (key, f"{PSS}rsa-pss", digest.replace("sha", "SHA-"))]
    methods.append(("idp", f"{PSS}sha1-rsa-MGF1", ""))
    xml = DOCUMENT.replace("@", "").encode()
    answers = ask(java, [Request("sign", xml, [str(KEYS / key), uri, pss]) for key, uri, pss in methods])
    for (key, uri, pss), answer in zip(methods, answers, strict=True):
        yield Signed(f"JDK {key} {uri} {pss}", answer.results[0], key, "sha1" if "sha1" in uri else "")


def altered(xml: bytes) -> bytes:
    for encoding in ["utf-8", "utf-16-le"]:
        xml = xml.replace("alice".encode(encoding), "admin".encode(encoding))
    return xml


def check_verifying(driver: str, batch: Sequence[Signed]) -> Iterator[str]:
    changed = [it._replace(xml=altered(it.xml), code="digest-mismatch") for it in batch if it.code == "ok"]
    batch = [*batch, *changed]
    requests = [Request("verify", it.xml, [it.key, it.allows, "/*/ds:Signature", it.paths]) for it in batch]
    for signed, answer in zip(batch, ask([driver], requests), strict=True):
        if answer.code != signed.code or (answer.code == "ok" and b"alice" not in answer.results[-1]):
            yield f"{driver}: {signed.name}: expected {signed.code}, found {answer}"


def signing_requests() -> Iterator[Request]:
    text = DOCUMENT.replace("@", "")
    schemes = [*product(["idp", "rsa4096"], ["rsa", "rsa-pss"]), *product(CURVES, ["ecdsa"])]
    for (key, scheme), digest in product(schemes, SHA2):
        yield Request("sign", text.encode(), [key, f"{scheme}-{digest}", "", "/*", "/*"])
    latin1 = b'<?xml version="1.0" encoding="ISO-8859-1"?>' + text.encode("latin-1", "xmlcharrefreplace")
    for xml, parent, paths in [
        (text.encode(), BODY, BODY),
        (text.encode(), "/*", f"{HEAD} {BODY}"),
        (text.encode(), HEAD, f"{HEAD} {BODY} /*"),
        (text.replace(' ID="r"', "").encode(), "/*", "/*"),
        (text.replace("\n", "\r\n").encode(), "/*", "/*"),
        (f"\ufeff{text}".encode("utf-16-le"), "/*", "/*"),
        (latin1, "/*", "/*"),
    ]:
        for prefixes in ["", "xs #default"]:
            yield Request("sign", xml, ["idp", "rsa-sha256", prefixes, parent, paths])


def check_signing(driver: str, java: Sequence[str], requests: Sequence[Request]) -> Iterator[str]:
    trials = []
    for request, answer in zip(requests, ask([driver], requests), strict=True):
        if answer.code != "ok":
            yield f"{driver}: cannot sign {request}: {answer}"
        for xml in answer.results:
            trials += [(request.arguments, xml, True), (request.arguments, altered(xml), False)]
    by_jdk = ask(java, [Request("verify", xml, [str(KEYS / arguments[0])]) for arguments, xml, _ in trials])
    for (arguments, xml, is_genuine), answer in zip(trials, by_jdk, strict=True):
        verdicts = {"the JDK": answer.code == "ok"}
        if "pss" not in arguments[1]:
            # KeyInfo is switched off, so that only the pinned key counts.
            pinned = ["--enabled-key-data", "key-name", "--pubkey-cert-pem", f"{KEYS / arguments[0]}.crt"]
            verdicts["xmlsec1"] = xmlsec1(["--verify", *pinned], xml).returncode == 0
        for peer, accepted in verdicts.items():
            if accepted != is_genuine:
                yield f"{driver}: {peer} {'accepts an altered' if accepted else 'refuses our'} {arguments}: {xml!r}"


def main(classes: str, *drivers: str) -> int:
    java = ["java", "-cp", classes, "DsigPeer"]
    theirs, ours = [*signed_by_xmlsec1(), *signed_by_jdk(java)], list(signing_requests())
    failures: list[str] = []
    for driver in drivers:
        failures += [*check_verifying(driver, theirs), *check_signing(driver, java, ours)]
    return report(f"{len(theirs)} cases signed by peers and {len(ours)} by us, on {len(drivers)} back ends", failures)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
