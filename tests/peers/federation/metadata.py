"""Our metadata under the OASIS schemas and in Shibboleth, and real metadata's scopes and names against lxml.

Usage: tests/peers/run federation/metadata TARGET_DIR CASES
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from lxml import etree

from peers.schema.oasis import OPENSAML, oasis_faults
from peers.sso.servers import KEYS, expect

MD = "{urn:oasis:names:tc:SAML:2.0:metadata}"
SHIBMD = "urn:mace:shibboleth:metadata:1.0"
MDUI = "urn:oasis:names:tc:SAML:metadata:ui"
EXTENSIONS = {
    MDUI: OPENSAML / "sstc-saml-metadata-ui-v1.0.xsd",
    "urn:oasis:names:tc:SAML:metadata:attribute": OPENSAML / "sstc-metadata-attr.xsd",
    "urn:oasis:names:tc:SAML:metadata:rpi": OPENSAML / "saml-metadata-rpi-v1.0.xsd",
    "urn:oasis:names:tc:SAML:metadata:algsupport": OPENSAML / "sstc-saml-metadata-algsupport-v1.0.xsd",
    "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol": OPENSAML / "sstc-saml-idp-discovery.xsd",
    SHIBMD: Path("/usr/share/xml/shibboleth/shibboleth-metadata-1.0.xsd"),
}
URL = "https://example.com"
DETAILS = f"""--display-name=R&D<Zürich> --description=Library --logo=80x60={URL}/logo.png --information-url={URL}/about
    --privacy-url={URL}/privacy --error-url={URL}/help --organization=Example --organization-url={URL}
    --contact=technical=sso@example.com --contact=security=csirt@example.com --registration-authority=urn:federation
    --entity-attribute=http://macedir.org/entity-category=urn:research --declare-algorithms --logout-url={URL}/logout"""
ROLES = {
    "sp": f"""--sp-entity-id={URL} --acs-url={URL}/acs --discovery-url={URL}/login
        --require-attribute=urn:oid:2.5.4.42 --request-attribute=urn:oid:2.5.4.4""",
    "idp": f"--idp-entity-id={URL} --sso-url={URL}/sso --scope=example.com",
}


def in_shibboleth(metadata: Path, role: str, signer: str) -> str:
    """The role as `mdquery` prints it, once it has validated the file and verified its signature."""
    (settings := metadata.with_suffix(".conf")).write_text(f"""
        <SPConfig xmlns="urn:mace:shibboleth:3.0:native:sp:config" logger="/etc/shibboleth/console.logger">
        <ApplicationDefaults entityID="urn:test"><Sessions redirectLimit="exact"/>
        <MetadataProvider type="XML" validate="true" path="{metadata}">
        <MetadataFilter type="Signature" certificate="{KEYS / signer}.crt"/></MetadataProvider></ApplicationDefaults>
        <SecurityPolicyProvider type="XML" path="/etc/shibboleth/security-policy.xml"/>
        <ProtocolProvider type="XML" path="/etc/shibboleth/protocols.xml"/></SPConfig>""")
    command, env = ["mdquery", "-e", URL, "-saml2", f"-{role}"], os.environ | {"SHIBSP_CONFIG": str(settings)}
    return subprocess.run(command, env=env, capture_output=True, text=True, check=False).stdout


def check_our_own(sealwax: Path, folder: Path) -> None:
    keys = [f"--signing-cert={KEYS}/sp.crt", f"--encryption-cert={KEYS}/sp-encryption.crt", f"--key={KEYS}/sp.key"]
    for role, options in ROLES.items():
        file = folder / f"{role}.xml"
        file.write_bytes(subprocess.check_output([sealwax, "metadata", role, *f"{options} {DETAILS}".split(), *keys]))
        expect(oasis_faults([file], EXTENSIONS)[file], [], f"the faults of our {role} metadata")
        shown = in_shibboleth(file, role, "sp")
        expect(">R&amp;D&lt;Zürich&gt;</mdui:DisplayName>" in shown, True, f"the name in {shown}")
        expect("DisplayName" in in_shibboleth(file, role, "other"), False, "loading under another signer")
        file.write_text(file.read_text().replace('width="80"', 'width="wide"'))
        expect(len(oasis_faults([file], EXTENSIONS)[file]), 1, "the faults of a broken extension")
    print("ok: our metadata validates under the OASIS schemas, and loads in Shibboleth")


def texts(parents: list[etree._Element], path: str) -> list[str]:
    return [text for parent in parents for it in parent.findall(path) if (text := (it.text or "").strip())]


def check_real(sealwax: Path, cases: Path) -> None:
    counts = {"scopes": 0, "display_names": 0, "organization_display_names": 0}
    for file in sorted(cases.glob("metadata/*/document.xml")):
        command = [str(sealwax), "metadata", "show", str(file), "--unsigned", "--details", "--json"]
        ours = json.loads(subprocess.check_output([*command, "--now=2000-01-01T00:00:00Z"]))["entities"]
        theirs = etree.parse(file, etree.XMLParser(remove_comments=True)).getroot().iter(f"{MD}EntityDescriptor")
        for found, entity in zip(ours, theirs, strict=True):
            for kind, name in [("idp", "IDPSSODescriptor"), ("sp", "SPSSODescriptor")]:
                if found[kind] is None:
                    expect(bool(found["problems"]) or entity.find(MD + name) is None, True, f"why {file} has no {kind}")
                    continue
                roles = entity.findall(MD + name)
                role = next(
                    (it for it in roles if "SAML:2.0:protocol" in it.attrib["protocolSupportEnumeration"]), roles[0]
                )
                organization = f"{MD}Organization/{MD}OrganizationDisplayName"
                for field, expected in {
                    "scopes": texts([role, entity], f"{MD}Extensions/{{{SHIBMD}}}Scope"),
                    "display_names": texts([role], f"{MD}Extensions/{{{MDUI}}}UIInfo/{{{MDUI}}}DisplayName"),
                    "organization_display_names": texts([role], organization) or texts([entity], organization),
                }.items():
                    read = [it.get("value") or it["text"] for it in found[kind]["details"][field]]
                    expect(read, expected, f"the {field} of {found['entity_id']}")
                    counts[field] += len(read)
    expect(all(counts.values()), True, f"some of each in {counts}")
    print(f"ok: equal to lxml's: {counts}")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        check_our_own(Path(sys.argv[1], "sealwax"), Path(scratch))
    check_real(Path(sys.argv[1], "sealwax"), Path(sys.argv[2]))
