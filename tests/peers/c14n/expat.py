"""Compares our verdict on damaged documents with expat's. Usage: tests/peers/run c14n/expat DRIVER

The intended differences are these rules, and no others.

We refuse, and expat does not:
- a DOCTYPE;
- a namespace that is not an absolute URI, which has no canonical form;
- an XML version other than 1.0.

We accept, and expat does not:
- white space before the XML declaration;
- the name characters that the fifth edition of XML 1.0 added.

Encoding labels differ too: expat takes any that Python knows. Here they are left undamaged.
"""

import re
import sys
from collections import Counter
from random import Random
from xml.parsers import expat

from peers.c14n.documents import Generator
from peers.driver.client import Request, ask, report

DOCUMENTS = 20_000
INSERTS = [
    *"<>&;:'\"=/!?-[]# \t\r1x\0\x0b\ufffe\xa0×",
    *[
        "]]>",
        "--",
        "<!--",
        "-->",
        "<?",
        "?>",
        "<![CDATA[",
        "<e>",
        "</e>",
        "<e/>",
        "<:e/>",
        "<u:e/>",
        "<xmlns:e/>",
        "<xml:e/>",
        "<?XML?>",
        "<?p:q?>",
    ],
    *[
        "&e;",
        "&#0;",
        "&#xD800;",
        "&#x110000;",
        "&#xFFFF;",
        "&#X41;",
        "&#+65;",
        "&#65;",
        "xml",
        "xmlns",
        "xmlns:",
        "a:",
        "b:",
    ],
    "\udcff",  # Stands for the byte 0xFF.
    "<?xml version='1.0'?>",
]
ATTRIBUTES = [
    *[
        "e=''",
        "a:e=''",
        "b:e=''",
        ":e=''",
        ":xmlns='urn:1'",
        "xmlns=''",
        "xmlns='r'",
        "xmlns:a=''",
        "xmlns:a='urn:1'",
        "xmlns:b='urn:1'",
    ],
    *(
        f"xmlns{prefix}='{uri}'"
        for prefix in ["", ":a", ":xml", ":xmlns"]
        for uri in ["urn:1", "http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/"]
    ),
]
PROLOGS = [
    "<!DOCTYPE e>",
    "<!DOCTYPE e []>",
    "\n<?xml version='1.0'?>",
    "<?xml version='1.1'?>",
    "<?xml\tversion='1.0'?>",
]


def damage(xml: str, random: Random) -> str:
    # Mostly beside markup, where the rules are.
    marks = [mark.start() + random.randint(0, 1) for mark in re.finditer("[<>&;:='\"]", xml)]
    at = random.choice(marks) if marks and random.random() < 0.7 else random.randint(0, len(xml))
    match random.randrange(10):
        case 0:
            return xml[:at]
        case 1 | 2:
            return xml[:at] + xml[at + random.choice([1, 1, 2, 8]) :]
        case 3 | 4 if tags := list(re.finditer(r"<[\w:-]+", xml)):
            at = random.choice(tags).end()
            return " ".join([xml[:at], *random.choices(ATTRIBUTES, k=random.randint(1, 2))]) + xml[at:]
        case 5 if random.random() < 0.3:
            return random.choice(PROLOGS) + xml
        case _:
            return xml[:at] + random.choice(INSERTS) + xml[at + random.randint(0, 1) :]


def encode(xml: str) -> bytes:
    return xml.encode(errors="surrogateescape")


def expected_verdict(xml: str) -> str:
    """Either "well-formed", or the reason for a refusal."""
    xml = re.sub(r"^(\ufeff?)[ \t\r\n]+(?=<\?xml[ \t\r\n])", r"\1", xml)
    # Swapped for a name character of every edition.
    xml = re.sub("(?<!^)\ufeff|[\ufffd😀]", "ñ", xml)
    broken_rules = []

    def check_namespace(_prefix: str | None, uri: str | None) -> None:
        if uri and not re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*:[^\x00- ]*", uri):
            broken_rules.append("relative namespace")

    def check_version(version: str, _encoding: str | None, _standalone: int) -> None:
        if version != "1.0":
            broken_rules.append("version")

    parser = expat.ParserCreate(namespace_separator="\x01")
    parser.StartNamespaceDeclHandler = check_namespace
    parser.XmlDeclHandler = check_version
    parser.StartDoctypeDeclHandler = lambda *_: broken_rules.append("DOCTYPE")
    try:
        parser.Parse(encode(xml), True)
    except expat.ExpatError:
        return "malformed"
    return broken_rules[0] if broken_rules else "well-formed"


def main(driver: str) -> int:
    random = Random(2)
    generator = Generator(random)
    batch: list[str] = []
    while len(batch) < DOCUMENTS:
        if len(xml := generator.document()) < 600:
            damaged = (damage(xml, random) for _ in range(5))
            batch += [it for it in damaged if re.search("encoding=.UTF-8.[?]", it) or "encoding" not in it]
    verdicts = [expected_verdict(xml) for xml in batch]
    answers = ask([driver], [Request("read", encode(xml)) for xml in batch])
    failures = [
        f"{xml!r}\nexpected: {verdict}\nours:     {answer}"
        for xml, verdict, answer in zip(batch, verdicts, answers, strict=True)
        if answer.code not in (["ok"] if verdict == "well-formed" else ["malformed-xml", "encoding"])
    ]
    counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(verdicts).most_common())
    return report(f"{len(batch)} verdicts against expat ({counts})", failures)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
