"""A deliberately naive SAML verifier over a DOM, to measure the campaign with. Never log anyone in by it.

It needs lxml and cryptography. Like many real ones, it verifies one parse of a message and reads another.
"""

import base64
import copy
import hashlib
import hmac
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache

from cryptography import x509
from cryptography.exceptions import InvalidSignature, InvalidTag
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from lxml import etree

# With the number of each one's threat in docs/security.md.
FLAWS = {
    "looks-up-ids": 1,
    "reads-the-input": 2,
    "last-id-wins": 3,
    "passes-unsigned": 4,
    "reads-last-assertion": 5,
    "reads-last-root": 6,
    "stops-at-comment": 7,
    "instruction-as-text": 8,
    "digest-from-comment": 9,
    "mixes-signed-infos": 10,
    "removes-look-alikes": 11,
    "any-signed-carrier": 12,
    "applies-defaults-once": 13,
    "cdata-becomes-markup": 14,
    "id-by-local-name": 15,
    "honours-rebound-xml": 15,
    "failed-c14n-is-empty": 16,
    "digest-at-end-tag": 17,
    "stops-at-entity": 18,
    "runs-transforms": 19,
    "trusts-key-info": 21,
    "hmac-with-certificate": 22,
    "error-is-success": 23,
    "accepts-sha1": 24,
    "ignores-issuer": 25,
    "trusts-decrypted": 26,
    "ignores-gcm-tag": 29,
    "trusts-envelope": 31,
    "ignores-conditions": 33,
    "recurses-without-limit": 35,
    "expects-signature-value": 36,
}
LENIENT = {"reads-last-root", "honours-rebound-xml", "digest-at-end-tag"}
SAML, SAMLP = "{urn:oasis:names:tc:SAML:2.0:assertion}", "{urn:oasis:names:tc:SAML:2.0:protocol}"
DS = "{http://www.w3.org/2000/09/xmldsig#}"
Element = etree._Element


class Refusal(Exception):
    pass


def require(holds: object, what: str) -> None:
    if not holds:
        raise Refusal(f"expected {what}")


@contextmanager
def refusing(*faults: type[Exception]) -> Iterator[None]:
    try:
        yield
    except faults as fault:
        raise Refusal(repr(fault)) from fault


def one(parent: Element, *path: str) -> Element:
    for name in path:
        found = parent.findall(name)
        require(len(found) == 1, f"one {name}")
        parent = found[0]
    return parent


def depth(element: Element) -> int:
    return 1 + max([depth(child) for child in element], default=0)


class Verifier:
    def __init__(self, settings: Mapping[str, str], flaw: str | None) -> None:
        self.settings, self.flaw = settings, flaw
        self.key = x509.load_pem_x509_certificate(settings["idp_certificate"].encode()).public_key()
        private = serialization.load_pem_private_key(settings["sp_key"].encode(), None)
        assert isinstance(private, rsa.RSAPrivateKey)
        oaep = padding.OAEP(padding.MGF1(hashes.SHA1()), hashes.SHA1(), None)
        self.unwrap = cache(lambda wrapped: private.decrypt(wrapped, oaep))

    def log_in(self, xml: str) -> dict[str, object]:
        root = self.parse(xml)
        if self.flaw == "recurses-without-limit":
            depth(root)
        is_signed = self.is_signed(root, xml)
        if self.flaw != "any-signed-carrier":
            status = one(root, SAMLP + "Status", SAMLP + "StatusCode").get("Value", "")
            require(status.endswith(":Success"), "success")
        assertion, was_encrypted = self.find_assertion(root)
        is_excused = self.flaw == "passes-unsigned" or (self.flaw == "trusts-decrypted" and was_encrypted)
        require(self.is_signed(assertion, xml) or is_signed or is_excused, "a signature")
        if not was_encrypted:
            assertion = self.read_again(xml, assertion)
        self.check_rules(root, assertion)
        return self.claims(assertion)

    def parse(self, xml: str, is_for_reading: bool = False) -> Element:
        require("<!DOCTYPE" not in xml or self.flaw in ("applies-defaults-once", "stops-at-entity"), "no DOCTYPE")
        parser = etree.XMLParser(
            attribute_defaults=self.flaw == "applies-defaults-once",
            resolve_entities=self.flaw == "stops-at-entity" and not is_for_reading,
            huge_tree=self.flaw == "recurses-without-limit",
            recover=self.flaw in LENIENT,
            no_network=True,
        )
        with refusing(etree.XMLSyntaxError):
            root = etree.fromstring(xml.encode(), parser)
        require(root is not None, "a root")
        return root

    def find_assertion(self, root: Element) -> tuple[Element, bool]:
        found = [*root.findall(SAML + "Assertion"), *root.findall(SAML + "EncryptedAssertion")]
        if self.flaw == "any-signed-carrier" and not found:
            found = [*root.iter(SAML + "Assertion")]
        require(found and (len(found) == 1 or self.flaw == "reads-last-assertion"), "one assertion")
        return (found[0], False) if found[0].tag == SAML + "Assertion" else (self.decrypt(found[0]), True)

    def read_again(self, xml: str, verified: Element) -> Element:
        match self.flaw:
            case "reads-last-assertion":
                return verified.getroottree().findall(SAML + "Assertion")[-1]
            case "reads-last-root":
                xml = f"<all>{xml}</all>"
            case "cdata-becomes-markup":
                xml = xml.replace("<![CDATA[", "").replace("]]>", "")
            case "honours-rebound-xml":
                xml = re.sub(r"(</?|xmlns:)xml([:=])", r"\1rebound\2", xml)
            case "applies-defaults-once":
                xml = re.sub(r"<!DOCTYPE.*\]>", "", xml)
            case "stops-at-entity":
                pass
            case _:
                return verified
        root = self.parse(xml, is_for_reading=True)
        root = root.findall("*")[-1] if self.flaw == "reads-last-root" else root
        found = root.findall(SAML + "Assertion")
        require(found, "an assertion")
        return found[0]

    def is_signed(self, element: Element, xml: str) -> bool:
        if element.find(DS + "Signature") is None:
            return False
        signature = one(element, DS + "Signature")
        if self.flaw == "runs-transforms":
            for expression in signature.iter(DS + "XPath"):
                with refusing(etree.XPathError):
                    element.xpath(self.text(expression))
        infos = signature.findall(DS + "SignedInfo")
        require(infos and (len(infos) == 1 or self.flaw == "mixes-signed-infos"), "one SignedInfo")
        self.check_value(signature, infos[-1])
        if self.flaw != "digest-at-end-tag" or xml.endswith("Response>"):
            self.check_digest(element, one(infos[0], DS + "Reference"))
        return True

    def check_value(self, signature: Element, info: Element) -> None:
        if self.flaw == "expects-signature-value":
            signature.findall(DS + "SignatureValue").pop()
        method, octets = one(info, DS + "SignatureMethod").get("Algorithm", ""), self.canonical(info)
        if self.flaw == "hmac-with-certificate" and method.endswith("#hmac-sha256"):
            mac = hmac.digest(self.settings["idp_certificate"].encode(), octets, "sha256")
            return require(mac == self.binary(one(signature, DS + "SignatureValue")), "the MAC")
        key, value = self.key, one(signature, DS + "SignatureValue")
        if self.flaw == "trusts-key-info":
            with refusing(ValueError):
                key = x509.load_der_x509_certificate(self.binary(one(signature, DS + "KeyInfo"))).public_key()
        if self.flaw == "error-is-success" and len(self.text(value)) < 8:
            return None
        is_weak = self.flaw == "accepts-sha1" and method.endswith("#rsa-sha1")
        assert isinstance(key, rsa.RSAPublicKey)
        with refusing(InvalidSignature):
            return key.verify(
                self.binary(value), octets, padding.PKCS1v15(), (hashes.SHA1 if is_weak else hashes.SHA256)()
            )

    def check_digest(self, element: Element, reference: Element) -> None:
        wanted, own = reference.get("URI", "").removeprefix("#"), element.get("ID")
        if self.flaw == "id-by-local-name":
            own = {str(name).rpartition("}")[2]: str(value) for name, value in element.items()}.get("ID")
        require(own == wanted or self.flaw == "looks-up-ids", "a reference to the signature's parent")
        if self.flaw in ("looks-up-ids", "last-id-wins", "id-by-local-name"):
            found = [it for it in element.getroottree().iter("{*}*") if it.get("ID") == wanted]
            require(found and (len(found) == 1 or self.flaw == "last-id-wins"), "one element with the ID")
            element = found[-1]
        value = one(reference, DS + "DigestValue")
        if self.flaw == "digest-from-comment" and len(value) and not value.text:
            value = value[0]
        is_weak = self.flaw == "accepts-sha1" and one(reference, DS + "DigestMethod").get("Algorithm", "").endswith(
            "sha1"
        )
        prefixes = [it.get("PrefixList", "") for it in reference.iter("{*}InclusiveNamespaces")]
        octets = self.canonical(self.without_signature(element), " ".join(prefixes).split())
        require(hashlib.new("sha1" if is_weak else "sha256", octets).digest() == self.binary(value), "the digest")

    def without_signature(self, element: Element) -> Element:
        """A copy of the whole tree keeps every declaration in scope."""
        tree = element.getroottree()
        place = [*tree.iter()].index(element)
        element = [*copy.deepcopy(tree.getroot()).iter()][place]
        for signature in [*element.iter(DS + "Signature")]:
            is_look_alike = self.flaw == "removes-look-alikes" and signature.find(DS + "SignedInfo") is None
            if signature.getparent() is element or is_look_alike:
                signature.tag = "removed"
        etree.strip_elements(element, "removed", with_tail=False)
        return element

    def canonical(self, element: Element, prefixes: list[str] | None = None) -> bytes:
        try:
            octets: bytes = etree.tostring(
                element, method="c14n", exclusive=True, with_comments=False, inclusive_ns_prefixes=prefixes
            )
        except etree.C14NError:
            require(self.flaw == "failed-c14n-is-empty", "a canonical form")
            return b""
        return re.sub(rb"<\?\w+ ?(.*?)\?>", rb"\1", octets) if self.flaw == "instruction-as-text" else octets

    def decrypt(self, container: Element) -> Element:
        values = [self.binary(value) for value in container.iter("{*}CipherValue")]
        require(len(values) == 2, "a key and content")
        with refusing(ValueError, InvalidTag):
            mode = modes.GCM(values[1][:12], values[1][-16:])
            decryptor = Cipher(algorithms.AES(self.unwrap(values[0])), mode).decryptor()
            plaintext = decryptor.update(values[1][12:-16])
            if self.flaw != "ignores-gcm-tag":
                decryptor.finalize()
            return self.parse(plaintext.decode())

    def check_rules(self, root: Element, assertion: Element) -> None:
        if self.flaw != "ignores-issuer":
            require(self.text(one(assertion, SAML + "Issuer")) == self.settings["idp_entity_id"], "our provider")
        data = one(assertion, SAML + "Subject", SAML + "SubjectConfirmation", SAML + "SubjectConfirmationData")
        answer = root if self.flaw == "trusts-envelope" else data
        require(answer.get("InResponseTo") == self.settings["request_id"], "an answer to our request")
        if self.flaw != "ignores-conditions":
            conditions = one(assertion, SAML + "Conditions")
            require(conditions.get("NotOnOrAfter", "") > self.settings["now"], "a current assertion")
            audience = one(conditions, SAML + "AudienceRestriction", SAML + "Audience")
            require(self.text(audience) == self.settings["sp_entity_id"], "us as the audience")

    def claims(self, assertion: Element) -> dict[str, object]:
        subject, attributes = one(assertion, SAML + "Subject"), dict[str, list[str]]()
        hidden = subject.find(SAML + "EncryptedID")
        scope = assertion if self.flaw == "reads-the-input" else one(assertion, SAML + "AttributeStatement")
        for attribute in scope.iter(SAML + "Attribute"):
            values = attributes.setdefault(attribute.get("Name", ""), [])
            values += map(self.text, attribute.findall(SAML + "AttributeValue"))
        return {
            "issuer": self.text(one(assertion, SAML + "Issuer")),
            "name_id": self.text(one(subject, SAML + "NameID") if hidden is None else self.decrypt(hidden)),
            "session_indexes": one(assertion, SAML + "AuthnStatement").get("SessionIndex"),
            "attributes": attributes,
        }

    def text(self, element: Element) -> str:
        if self.flaw == "stops-at-comment" or not len(element):
            return element.text or ""
        pieces = ((self.text(child) if isinstance(child.tag, str) else "") + (child.tail or "") for child in element)
        return (element.text or "") + "".join(pieces)

    def binary(self, element: Element) -> bytes:
        with refusing(ValueError):
            return base64.b64decode(self.text(element))
