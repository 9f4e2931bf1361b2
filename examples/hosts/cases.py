"""The responses that both hosts are given, in order, and the verdict that each must get."""

import zlib
from base64 import b64encode
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlencode

SAMPLES = Path(__file__).parents[2] / "samples"
RESPONSE = (SAMPLES / "response.xml").read_bytes()
REQUEST_EXPIRES_AT = datetime(2026, 1, 1, 0, 10, tzinfo=UTC)


@dataclass(frozen=True)
class Case:
    name: str
    body: bytes
    verdict: str
    request_id: str = "_request1"
    now: datetime = datetime(2026, 1, 1, 0, 1, tzinfo=UTC)

    def expect(self, verdict: str) -> None:
        """`verdict` is `accepted NAME`, or `refused CODE` and perhaps a message."""
        if verdict.split(" ")[:2] != self.verdict.split(" "):
            raise SystemExit(f"{self.name}: expected {self.verdict}, found {verdict}")
        print(f"  {self.name}: {self.verdict}")


def posted(xml: bytes) -> bytes:
    return urlencode({"SAMLResponse": b64encode(xml)}).encode()


def growing(namespace_bytes: int, elements: int) -> bytes:
    """Passes the schema, and its canonical SignedInfo repeats a namespace on each of many elements."""
    method = b'rsa-sha256" xmlns:p="urn:' + b"x" * namespace_bytes + b'">' + b"<p:a/>" * elements
    return posted(RESPONSE.replace(b'rsa-sha256">', method))


FORGERY = Case("a forgery", posted(RESPONSE.replace(b"alice@", b"admin@")), "refused digest-mismatch")
LOGIN = Case("a login", posted(RESPONSE), "accepted alice@example.com")
REPLAY = Case("its replay", LOGIN.body, "refused replay")
ORDINARY = [FORGERY, LOGIN, REPLAY]
BAD = [
    Case("another request's answer", LOGIN.body, "refused in-response-to", request_id="_request2"),
    Case("a late answer", LOGIN.body, "refused expired", now=REQUEST_EXPIRES_AT),
    Case("no body", b"", "refused encoding"),
    Case("no text", b"SAMLResponse=\xff", "refused encoding"),
    Case("half a response", posted(RESPONSE[:2000]), "refused malformed-xml"),
    Case("a compressed one", posted(zlib.compress(RESPONSE, wbits=-15)), "refused encoding"),
    Case("too much", posted(RESPONSE + b" " * 300_000), "refused limit"),
    Case("far too much", b"x" * 2_000_000, "refused limit"),
]
