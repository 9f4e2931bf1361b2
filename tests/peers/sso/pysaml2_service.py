"""pysaml2 as a service provider asks for a login, and reads what `sealwax saml issue` answers.

Usage: tests/peers/run sso/pysaml2_service TARGET_DIR
"""

import subprocess
import sys
from pathlib import Path

from saml2 import xmldsig
from saml2.client import Saml2Client
from saml2.config import SPConfig
from saml2.metadata import create_metadata_string

from peers.sso.servers import IDP_ID, KEYS, expect, open_lab
from peers.sso.simplesamlphp import POST

SSO_URL = "https://idp.test/sso"
MAIL = "urn:oid:0.9.2342.19200300.100.1.3"


def service_provider(idp_metadata: str) -> Saml2Client:
    settings = {
        "endpoints": {"assertion_consumer_service": [("https://sp.test/acs", POST)]},
        "signing_algorithm": xmldsig.SIG_RSA_SHA256,
        **dict.fromkeys(["authn_requests_signed", "want_response_signed", "want_assertions_signed"], True),
    }
    signing, encryption = (
        {"key_file": str(KEYS / f"{name}.key"), "cert_file": str(KEYS / f"{name}.crt")}
        for name in ("sp", "sp-encryption")
    )
    config = {"entityid": "https://sp.test/metadata", "service": {"sp": settings}, "encryption_keypairs": [encryption]}
    return Saml2Client(SPConfig().load(config | signing | {"metadata": {"inline": [idp_metadata]}}))


def main() -> None:
    with open_lab(sys.argv[1]) as lab:

        def sealwax(*arguments: str | Path, stdin: str = "") -> str:
            provider = ["--idp-entity-id", IDP_ID, "--sso-url", SSO_URL]
            return subprocess.check_output([lab.binaries / "sealwax", *arguments, *provider], input=stdin, text=True)

        client = service_provider(sealwax("metadata", "idp", "--signing-cert", KEYS / "idp.crt"))
        (metadata := lab.folder / "sp.xml").write_bytes(create_metadata_string(None, client.config))
        issue: list[str | Path] = ["saml", "issue", "--key", KEYS / "idp.key", "--sp-metadata", metadata]
        issue += ["--request", "-", "--name-id", "alice", "--attribute", f"{MAIL}=alice@sp.test", "--format", "base64"]
        for kind, options in [("a plain", []), ("an encrypted", ["--encrypt-to", f"{KEYS}/sp-encryption.crt"])]:
            request_id, sent = client.prepare_for_authenticate(IDP_ID)
            response = sealwax(*issue, *options, stdin=dict(sent["headers"])["Location"])
            login = client.parse_authn_request_response(response, POST, {request_id: "/"})
            expect((login.issuer(), login.name_id.text), (IDP_ID, "alice"), "the user")
            expect(login.ava, {"mail": ["alice@sp.test"]}, "the attributes")
            print(f"ok: pysaml2 reads {kind} assertion, and its attribute with a URI name", flush=True)


if __name__ == "__main__":
    main()
