"""Makes chains, CRLs and OCSP responses with openssl, and compares its verdicts with ours. Uses files only.

Usage: tests/peers/run pkix/check PKIX-PEER
"""

import contextlib
import re
import ssl
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from peers.pkix import handmade

KEYS = Path(__file__).resolve().parents[2] / "keys"
DAY = 86400
SUBJECT = "/C=DE/O=Müller, Söhne \\+ Co/CN=Signer/emailAddress=sts@example.org"
CA = "basicConstraints=critical,CA:TRUE\nkeyUsage=critical,keyCertSign,cRLSign"
LEAF = "basicConstraints=CA:FALSE\nkeyUsage=critical,digitalSignature\nsubjectAltName=DNS:sts.example.org"
PSS = ("-sigopt", "rsa_padding_mode:pss", "-sigopt", "rsa_pss_saltlen:digest")
SUBJECT_FORMS = ("RFC2253", "RFC2253,-esc_msb", "RFC2253,oid,dump_all")

# For each verdict, what openssl prints and what we print.
VERDICTS = {
    "good": (r": OK$|(?s:verify OK.*: good$)", "^good$"),
    "expired": ("certificate has expired", "^expired: "),
    "not yet valid": ("certificate is not yet valid", "^not-yet-valid: "),
    "no path": ("unable to get local issuer|signature failure", "^untrusted-signature: .*(no path|not its signature)"),
    "wrong usage": ("unsuitable certificate purpose", "^untrusted-signature: .*not for signing"),
    "wrong issuer": ("invalid CA certificate", "^untrusted-signature: .*(not a CA|keyCertSign)"),
    "too long": ("path length constraint", "^untrusted-signature: .*intermediates"),
    "outside constraints": ("subtree violation", "^untrusted-signature: .*name constraints"),
    "wrong name": ("hostname mismatch", "^untrusted-signature: .*expected the subject"),
    "weak": ("too weak", "^untrusted-signature: .*(RSA-1024|signed with the algorithm)"),
    "critical": ("unhandled critical extension", "^untrusted-signature: .*critical extension"),
    "revoked": ("certificate revoked|: revoked$", "^untrusted-signature: .*is revoked"),
    "stale": ("CRL has expired|status expired", "^untrusted-signature: .*stale"),
    "unknown": ("unable to get certificate CRL|different CRL scope|: unknown$", "^untrusted-signature: .*is unknown"),
    "wrong responder": ("Response Verify Failure", "^untrusted-signature: .*signed by neither"),
}


def openssl(*arguments: str, check: bool = True, days: int = 0) -> str:
    # `openssl ocsp` judges an answer's dates by its clock, whatever -attime says.
    clock = ["faketime", "-f", f"+{days}d"] if days else []
    result = subprocess.run(
        [*clock, "openssl", *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
    )
    assert result.returncode == 0 or not check, f"{arguments}: {result.stdout.decode()}"
    return result.stdout.decode()


def issue(
    name: str, key: str, issuer: str | None, extensions: str, *options: str, subject: str = "", days: int = 30
) -> None:
    Path(f"{name}.key").write_bytes((KEYS / f"{key}.key").read_bytes())
    Path("extensions").write_text(extensions)
    openssl("req", "-new", "-utf8", "-key", f"{name}.key", "-subj", subject or f"/CN={name}", "-out", "request")
    signer = ("-CA", f"{issuer}.pem", "-CAkey", f"{issuer}.key") if issuer else ("-key", f"{name}.key")
    content = ("-in", "request", "-extfile", "extensions", "-days", str(days))
    openssl("x509", "-req", *content, *signer, *options, "-out", f"{name}.pem")
    Path(f"{name}.index").touch()


def as_authority(name: str, *options: str, crl_extensions: str = "") -> None:
    Path("number").write_text("01\n")
    Path("ca.cnf").write_text(
        f"[ca]\ndefault_ca=it\n[it]\ndatabase={name}.index\ncertificate={name}.pem\nprivate_key={name}.key\n"
        "crlnumber=number\ndefault_md=sha256\ndefault_crl_days=2\nunique_subject=no\ncrl_extensions=crl\n"
        f"[crl]\nauthorityKeyIdentifier=keyid\n{crl_extensions}\n"
    )
    openssl("ca", "-config", "ca.cnf", *options)


def printed_subject(file: str, form: str) -> str:
    return openssl("x509", "-in", file, "-noout", "-subject", "-nameopt", form).removeprefix("subject=").rstrip("\n")


def joined(target: str, files: Sequence[str]) -> str:
    Path(target).write_text("".join(Path(file).read_text() for file in files))
    return target


class Judges:
    def __init__(self, peer: Path) -> None:
        self.peer = peer
        self.cases = 0

    def compare(self, verdict: str, theirs: str, *arguments: str) -> None:
        ours = subprocess.run([self.peer, *arguments], stdout=subprocess.PIPE, check=True).stdout.decode()
        for pattern, printed in zip(VERDICTS[verdict], (theirs, ours), strict=True):
            assert re.search(pattern, printed, re.MULTILINE), f"expected {verdict} for {arguments}: {printed}"
        assert verdict != "good" or not re.search("error|WARNING", theirs), theirs
        self.cases += 1

    def chain(
        self, verdict: str, *names: str, root: str = "root", days: int = 0, crls: Sequence[str] = (), host: str = "sts"
    ) -> None:
        now, host = str(int(time.time()) + days * DAY), f"{host}.example.org"
        chain = joined("chain", [f"{name}.pem" for name in names])
        # smimesign is the purpose that asks for digitalSignature or nonRepudiation.
        options = ["-attime", now, "-purpose", "smimesign", "-auth_level", "2", "-verify_hostname", host]
        options += ["-crl_check_all", "-CRLfile", joined("crls", crls)] if crls else []
        theirs = openssl("verify", "-trusted", f"{root}.pem", "-untrusted", chain, *options, chain, check=False)
        self.compare(verdict, theirs, now, f"dns:{host}", f"{root}.pem", chain, *crls)

    def ocsp(
        self, verdict: str, leaf: str, responder: str, *options: str, digest: str = "-sha1", days: int = 0
    ) -> None:
        about = ("-issuer", "ca.pem", digest, "-cert", f"{leaf}.pem", "-no_nonce")
        signer = ("-rsigner", f"{responder}.pem", "-rkey", f"{responder}.key")
        openssl("ocsp", *about, "-reqout", "request")
        answer = ("-index", "ca.index", "-CA", "ca.pem", "-reqin", "request", "-respout", "answer.ocsp")
        openssl("ocsp", *answer, *signer, *options)
        check = ("-respin", "answer.ocsp", "-CAfile", joined("both", ["root.pem", "ca.pem"]), "-no_explicit")
        theirs = openssl("ocsp", *check, *about, check=False, days=days)
        now = str(int(time.time()) + days * DAY)
        chain = joined("chain", [f"{leaf}.pem", "ca.pem"])
        self.compare(verdict, theirs, now, "dns:sts.example.org", "root.pem", chain, "root.crl", "answer.ocsp")


def check_chains(judges: Judges) -> None:
    judges.chain("good", "leaf", "ca")
    judges.chain("good", "leaf", "root", "ca")
    judges.chain("expired", "leaf", "ca", days=31)
    judges.chain("not yet valid", "leaf", "ca", days=-1)
    judges.chain("no path", "leaf")
    judges.chain("wrong name", "leaf", "ca", host="other")
    for name in ("stranger", "root"):
        issue("wrong", "other", None, CA, subject=f"/CN={name}")
        judges.chain("no path", "leaf", "ca", root="wrong")
    issue("short", "idp", None, CA, subject="/CN=root", days=1)
    judges.chain("expired", "leaf", "ca", root="short", days=2)
    issue("narrow", "idp", None, CA.replace("TRUE", "TRUE,pathlen:0"), subject="/CN=root")
    judges.chain("too long", "leaf", "ca", root="narrow")

    for verdict, key, extensions, *options in (
        ("good", "p256", LEAF.replace("digitalSignature", "nonRepudiation")),
        ("good", "sp", LEAF, "-sha512"),
        ("good", "sp", LEAF, *PSS),
        ("good", "sp", LEAF, "-sha384", *PSS),
        ("wrong usage", "sp", LEAF.replace("digitalSignature", "keyEncipherment")),
        ("weak", "sp", LEAF, "-sha1"),
        ("weak", "rsa1024", LEAF),
        ("critical", "sp", f"{LEAF}\n1.2.3.4=critical,ASN1:NULL"),
    ):
        issue("direct", key, "root", extensions, *options)
        judges.chain(verdict, "direct")

    for verdict, key, extensions, days in (
        ("good", "p256", CA, 30),
        ("good", "p521", CA, 30),
        ("good", "other", f"{CA}\nnameConstraints=critical,permitted;DNS:example.org", 30),
        ("outside constraints", "other", f"{CA}\nnameConstraints=critical,permitted;DNS:example.net", 30),
        ("wrong issuer", "other", LEAF, 30),
        ("wrong issuer", "other", CA.replace("keyCertSign,", ""), 30),
        ("expired", "other", CA, 1),
    ):
        issue("middle", key, "root", extensions, days=days)
        issue("below", "sp", "middle", LEAF)
        judges.chain(verdict, "below", "middle", days=2)


def check_printed_subjects(judges: Judges) -> None:
    chain = joined("chain", ["leaf.pem", "ca.pem"])
    theirs = openssl("verify", "-trusted", "root.pem", "-untrusted", chain, chain)
    for form in SUBJECT_FORMS:
        judges.compare("good", theirs, str(int(time.time())), printed_subject("leaf.pem", form), "root.pem", chain)


def check_encodings(judges: Judges) -> None:
    """What openssl reads but does not write. Each certificate is a copy of one that it wrote, changed and signed again."""
    issue("model", "sp", "root", LEAF)
    model = ssl.PEM_cert_to_DER_cert(Path("model.pem").read_text())

    def reissue(changes: dict[int, bytes], *options: str) -> None:
        body, algorithm = handmade.changed_body(model, changes)
        Path("body").write_bytes(body)
        openssl("dgst", "-sha256", *options, "-sign", "root.key", "-out", "signature", "body")
        der = handmade.certificate(body, algorithm, Path("signature").read_bytes())
        Path("changed.pem").write_text(ssl.DER_cert_to_PEM_cert(der))

    for algorithm in handmade.pss_algorithms():
        reissue({handmade.ALGORITHM: algorithm}, *PSS)
        judges.chain("good", "changed")

    for name, is_required in handmade.subjects(openssl("list", "-objects")):
        reissue({handmade.SUBJECT: name})
        theirs = openssl("verify", "-trusted", "root.pem", "changed.pem", check=False)
        if not is_required and "Could not read certificate" in theirs:
            continue
        for form in SUBJECT_FORMS:
            # The one label that differs: RFC 4514 makes `uid` the same as `UID`.
            subject = printed_subject("changed.pem", form).replace(",uid=", ",uniqueIdentifier=")
            judges.compare("good", theirs, str(int(time.time())), subject, "root.pem", "changed.pem")


def check_crls(judges: Judges) -> None:
    as_authority("ca", "-gencrl", "-out", "ca.crl")
    both = ["root.crl", "ca.crl"]
    judges.chain("good", "leaf", "ca", crls=both)
    judges.chain("revoked", "revoked", "ca", crls=both)
    judges.chain("stale", "leaf", "ca", crls=both, days=3)
    judges.chain("unknown", "leaf", "ca", crls=["root.crl"])
    judges.chain("unknown", "leaf", "ca", crls=["ca.crl"])
    for verdict, point in (("good", "one"), ("unknown", "two")):
        scope = f"issuingDistributionPoint=critical,@scope\n[scope]\nfullname=URI:urn:crl:{point}\nonlyuser=TRUE"
        as_authority("ca", "-gencrl", "-out", "part.crl", crl_extensions=scope)
        judges.chain(verdict, "leaf", "ca", crls=["root.crl", "part.crl"])
    as_authority("root", "-revoke", "ca.pem", "-crl_reason", "CACompromise")
    as_authority("root", "-gencrl", "-out", "later.crl")
    judges.chain("revoked", "leaf", "ca", crls=["later.crl", "ca.crl"])


def check_ocsp(judges: Judges) -> None:
    responder = "basicConstraints=CA:FALSE\nextendedKeyUsage=OCSPSigning\nnoCheck=ignored"
    issue("delegate", "other", "ca", responder)
    issue("outsider", "other", "root", responder)
    issue("unlisted", "sp", "ca", LEAF)
    for signer in ("ca", "delegate"):
        judges.ocsp("good", "leaf", signer, "-ndays", "1")
        judges.ocsp("good", "leaf", signer, "-resp_key_id", digest="-sha256")
        judges.ocsp("revoked", "revoked", signer, "-ndays", "1")
        judges.ocsp("unknown", "unlisted", signer, "-ndays", "1")
    judges.ocsp("good", "leaf", "ca", "-resp_no_certs")
    judges.ocsp("stale", "leaf", "ca", "-nmin", "60", days=1)
    judges.ocsp("wrong responder", "leaf", "leaf", "-ndays", "1")
    judges.ocsp("wrong responder", "leaf", "outsider", "-ndays", "1")


def main(peer: str) -> None:
    judges = Judges(Path(peer).resolve())
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        issue("root", "idp", None, CA, days=90)
        issue("ca", "p384", "root", CA, days=60)
        issue("leaf", "sp", "ca", f"{LEAF}\ncrlDistributionPoints=URI:urn:crl:one", subject=SUBJECT)
        issue("revoked", "sp", "ca", LEAF)
        as_authority("ca", "-valid", "leaf.pem")
        as_authority("ca", "-revoke", "revoked.pem", "-crl_reason", "keyCompromise")
        as_authority("root", "-gencrl", "-out", "root.crl")
        for check in (check_chains, check_printed_subjects, check_encodings, check_crls, check_ocsp):
            check(judges)
    print(f"openssl: the same verdict on {judges.cases} chains, CRLs and OCSP responses")


if __name__ == "__main__":
    main(*sys.argv[1:])
