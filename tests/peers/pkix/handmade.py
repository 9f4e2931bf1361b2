"""DER for `check.py` that openssl reads but cannot be asked to write."""

import itertools
import re
from collections.abc import Iterator

# Places among a certificate's fields.
ALGORITHM, SUBJECT = 2, 5
SEQUENCE, SET, UTF8 = 0x30, 0x31, 12
ATTRIBUTE_TYPE = re.compile(
    r"(2\.5\.4|0\.9\.2342\.19200300\.100\.1|1\.3\.6\.1\.5\.5\.7\.9|1\.3\.6\.1\.4\.1\.311\.60\.2\.1)\.\d+"
    # 16 is the arc of S/MIME, and those from 100 are extensions.
    r"|1\.2\.840\.113549\.1\.9\.(?!16)\d+|1\.2\.643\.(100|3\.131\.1)\.\d\d?"
)


def tlv(tag: int, *parts: bytes) -> bytes:
    content = b"".join(parts)
    digits = len(content).to_bytes(max(1, (len(content).bit_length() + 7) // 8))
    return bytes([tag] if len(content) < 0x80 else [tag, 0x80 + len(digits)]) + digits + content


def extent(encoded: bytes) -> tuple[int, int]:
    """Where the content of the first value starts and ends."""
    start = 2 if encoded[1] < 0x80 else 2 + encoded[1] - 0x80
    return start, start + int.from_bytes(encoded[2:start] or encoded[1:2])


def members(encoded: bytes) -> Iterator[bytes]:
    rest = encoded[extent(encoded)[0] :]
    while rest:
        end = extent(rest)[1]
        yield rest[:end]
        rest = rest[end:]


def oid(dotted: str) -> bytes:
    first, second, *rest = map(int, dotted.split("."))
    digits = [
        arc >> shift & 0x7F | (0x80 if shift else 0)
        for arc in (40 * first + second, *rest)
        for shift in reversed(range(0, max(arc.bit_length(), 1), 7))
    ]
    return tlv(6, bytes(digits))


def changed_body(model: bytes, changes: dict[int, bytes]) -> tuple[bytes, bytes]:
    """The body of a certificate with some fields replaced, and its signature algorithm."""
    fields = [changes.get(place, field) for place, field in enumerate(members(next(members(model))))]
    return tlv(SEQUENCE, *fields), fields[ALGORITHM]


def certificate(body: bytes, algorithm: bytes, signature: bytes) -> bytes:
    return tlv(SEQUENCE, body, algorithm, tlv(3, b"\0", signature))


def pss_algorithms() -> Iterator[bytes]:
    hashes = [tlv(SEQUENCE, oid("2.16.840.1.101.3.4.2.1"), null) for null in (tlv(5), b"")]
    for digest, mask_digest, trailer in itertools.product(hashes, hashes, (b"", tlv(0xA3, tlv(2, b"\1")))):
        mask = tlv(SEQUENCE, oid("1.2.840.113549.1.1.8"), mask_digest)
        parameters = tlv(SEQUENCE, tlv(0xA0, digest), tlv(0xA1, mask), tlv(0xA2, tlv(2, b"\x20")), trailer)
        yield tlv(SEQUENCE, oid("1.2.840.113549.1.1.10"), parameters)


def name(*relatives: list[tuple[str, bytes]]) -> bytes:
    sets = (sorted(tlv(SEQUENCE, oid(kind), value) for kind, value in relative) for relative in relatives)
    return tlv(SEQUENCE, *(tlv(SET, *attributes) for attributes in sets))


def common_names(*values: bytes) -> bytes:
    return name(*([("2.5.4.3", value)] for value in values))


def subjects(objects: str) -> Iterator[tuple[bytes, bool]]:
    """Names, and whether openssl must be able to read each. `objects` is what `openssl list -objects` prints."""
    labelled = [word for word in objects.split() if ATTRIBUTE_TYPE.fullmatch(word)]
    assert len(labelled) > 120, labelled
    unlabelled = ["1.2.3.4", "0.0", "2.999.1", f"2.25.{2**128 - 1}", "1.2" + ".99999" * 12]
    yield name(*([(kind, tlv(UTF8, b"a"))] for kind in labelled + unlabelled)), True
    yield name([("2.5.4.10", tlv(UTF8, b"b")), ("2.5.4.3", tlv(UTF8, b"a")), ("1.2.3.4", tlv(19, b"c"))]), True

    places = ("{}", "{}a", "a{}", "a{}a", "{0}{0}")
    texts = ["", *(place.format(chr(code)) for code in range(0x80) for place in places)]
    yield common_names(*(tlv(UTF8, text.encode()) for text in texts)), True
    wide = {UTF8: "ë€🐝".encode(), 28: "ë€🐝".encode("utf-32-be"), 30: "ë€".encode("utf-16-be")}
    yield common_names(*(tlv(tag, text) for tag, text in wide.items())), True
    yield common_names(*(tlv(tag, b"1\xeb") for tag in (18, 19, 20, 22))), True
    yield common_names(tlv(3, b"\x01\x62"), tlv(SEQUENCE, tlv(UTF8, b"a"))), True
    for tag in (*range(1, 16), *range(18, 31), SET, 0x80, 0xA0):
        yield common_names(tlv(tag, b"\0\0\0a")), False
