"""libxmlsec1 and libxml2 as a benchmark worker; src/protocol.rs has the protocol."""

import sys
from binascii import a2b_base64
from collections.abc import Callable
from pathlib import Path
from urllib.parse import unquote_to_bytes

import xmlsec
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from lxml import etree

from workers import serve

SAML = "{urn:oasis:names:tc:SAML:2.0:assertion}"
MD = "{urn:oasis:names:tc:SAML:2.0:metadata}"
DS = "{http://www.w3.org/2000/09/xmldsig#}"
PEM = xmlsec.constants.KeyDataFormatPem

task, document_path, certificate_path, *key_path = sys.argv[1:]
document = Path(document_path).read_bytes()
parser = etree.XMLParser(huge_tree=True, resolve_entities=False, collect_ids=False)
# A key from a certificate would have the certificate copied with it on each use.
public_key = x509.load_pem_x509_certificate(Path(certificate_path).read_bytes()).public_key()
key = xmlsec.Key.from_memory(public_key.public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo), PEM)
private_key = xmlsec.Key.from_file(key_path[0], PEM) if key_path else None


def child(parent: etree._Element, tag: str) -> etree._Element:
    """find() would look through all children for a second match."""
    return next(child for child in parent if child.tag == tag)


def context_for(signed: etree._Element, key: xmlsec.Key | None) -> xmlsec.SignatureContext:
    context = xmlsec.SignatureContext()
    context.key = key
    context.register_id(signed, "ID")
    return context


def check(signed: etree._Element) -> None:
    """Raises unless it is valid."""
    context_for(signed, key).verify(child(signed, DS + "Signature"))


def verify(xml: bytes = document) -> etree._Element:
    root = etree.fromstring(xml, parser)
    check(child(root, SAML + "Assertion") if root.tag.endswith("}Response") else root)
    return root


def form() -> None:
    fields = dict(field.split(b"=", 1) for field in document.split(b"&"))
    verify(a2b_base64(unquote_to_bytes(fields[b"SAMLResponse"])))


def twice() -> None:
    check(verify())


def decrypt() -> None:
    """Both keys are given, so that no key manager searches for one or checks a certificate."""
    data = child(etree.fromstring(document, parser), SAML + "EncryptedAssertion")[0]
    unwrapping, opening = xmlsec.EncryptionContext(), xmlsec.EncryptionContext()
    unwrapping.key = private_key
    secret: object = unwrapping.decrypt(child(data, DS + "KeyInfo")[0])
    assert isinstance(secret, bytes)
    opening.key = xmlsec.Key.from_binary_data(xmlsec.constants.KeyDataAes, secret)
    check(opening.decrypt(data))


def sign() -> bytes:
    root = etree.fromstring(document, parser)
    assertion = child(root, SAML + "Assertion")
    context_for(assertion, private_key).sign(child(assertion, DS + "Signature"))
    return etree.tostring(root)


def entities() -> None:
    loaded = [
        (
            entity.get("entityID"),
            [a2b_base64(certificate.text or "") for certificate in entity.iter(DS + "X509Certificate")],
            [(service.get("Binding"), service.get("Location")) for service in entity.iter(MD + "SingleSignOnService")],
        )
        for entity in verify().iterchildren(MD + "EntityDescriptor")
    ]
    assert all(loaded[-1])


def c14n() -> None:
    etree.tostring(etree.fromstring(document, parser), method="c14n", exclusive=True, with_comments=False)


tasks: list[Callable[[], object]] = [verify, form, twice, decrypt, sign, entities, c14n]
if task == "sign":
    verify(sign())
serve({work.__name__: work for work in tasks}[task])
