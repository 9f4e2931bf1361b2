"""The tables in which Sealwax and its peers do the same work."""

import re
from base64 import b64encode
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

from bench import BUILT, DOCUMENTS, HERE, KEYS, PYTHON, TEST_CERTIFICATE, Bench, heading
from tables import duration, table, times_as_fast
from workers import Command, Entrant

PEERS: dict[str, Command] = {
    "bergshamra": [BUILT / "release/rust-peers", "bergshamra"],
    "xml-sec": [BUILT / "release/rust-peers", "xml-sec"],
    "libxmlsec1": [*PYTHON, HERE / "peers/libxmlsec.py"],
    # The parallel collector has the best throughput, and a fixed heap is never resized.
    "JDK": ["java", "-XX:+UseParallelGC", "-Xms2g", "-Xmx2g", "-cp", BUILT / "java", "Jdk"],
}
# A limit of xml-sec that no setting raises.
XML_SEC_MOST_BYTES = 16 << 20
JIT_SECONDS = 6.0

SEALWAX, STREAMING, WHOLE = "Sealwax", "Sealwax, streaming", "Whole SAML"
AWS_LC, WHOLE_AWS_LC = "Sealwax, `aws-lc`", "Whole SAML, `aws-lc`"


@dataclass(frozen=True)
class Column:
    """The seconds that each took on one document."""

    name: str
    document: Path
    ours: dict[str, float]
    theirs: dict[str, float]


def peers(bench: Bench, task: str, inputs: list[Path]) -> dict[str, Command]:
    too_large = {"xml-sec"} if task == "entities" or inputs[0].stat().st_size > XML_SEC_MOST_BYTES else set()
    left_out = too_large | ({"bergshamra", "xml-sec"} if bench.smoke else set())
    return {name: [*command, task, *inputs] for name, command in PEERS.items() if name not in left_out}


def on_back_ends(bench: Bench, row: str, task: str, *back_ends: str) -> dict[str, Command]:
    names = {name: f"{row}, {name if name == 'portable' else f'`{name}`'}" for name in back_ends}
    return {row: bench.sealwax(task)} | {names[name]: bench.sealwax(task, name) for name in back_ends}


def measure(
    bench: Bench, name: str, inputs: list[Path], ours: dict[str, Command], theirs: dict[str, Command], seconds: float
) -> Column:
    entrants = {row: Entrant([*command, *inputs]) for row, command in ours.items()}
    entrants |= {
        row: Entrant(command, JIT_SECONDS) if row == "JDK" else Entrant(command) for row, command in theirs.items()
    }
    times = bench.race(entrants, seconds)
    return Column(name, inputs[0], {row: times[row] for row in ours}, {row: times[row] for row in theirs})


def comparison(bench: Bench, section: str, title: str, columns: list[Column]) -> None:
    """Our rows also say how many times as fast as the column's fastest peer they are."""

    def cell(row: str, column: Column) -> str:
        if row not in column.ours:
            return duration(column.theirs[row]) if row in column.theirs else "–"
        ratio = bench.figures[section, row, column.name] = min(column.theirs.values()) / column.ours[row]
        return f"{duration(column.ours[row])} (**{times_as_fast(ratio)}**)"

    rows = [row for column in columns for row in column.ours] + [row for column in columns for row in column.theirs]
    table(
        [title, *(heading(column.name, column.document) for column in columns)],
        ([row, *(cell(row, column) for column in columns)] for row in dict.fromkeys(rows)),
    )


def verification(bench: Bench) -> None:
    work = {name: [bench.document(name), bench.certificate] for name in DOCUMENTS}
    work["ECDSA login"] = [bench.make("ecdsa", 5), KEYS / "p256.crt"]
    columns = []
    for name, inputs in work.items():
        ours = on_back_ends(bench, SEALWAX, "verify", "portable", "ring", "aws-lc")
        ours[STREAMING] = bench.sealwax("stream")
        if name != "aggregate":
            ours |= on_back_ends(bench, WHOLE, "saml", "ring", "aws-lc")
        seconds = 15 if name == "aggregate" else 7
        columns.append(measure(bench, name, inputs, ours, peers(bench, "verify", inputs), seconds))
    comparison(bench, "verification", "Parse and verify", columns)


def logins(bench: Bench) -> None:
    """The peers decode, decrypt and verify. Sealwax also checks the schema, the rules and for a replay."""
    form = urlencode({"SAMLResponse": b64encode(bench.document("login").read_bytes()), "RelayState": "/home"})
    work = [
        ("form body", "form", "form", [bench.write("form", form.encode()), bench.certificate]),
        ("signed twice", "saml", "twice", [bench.make("twice", 5), TEST_CERTIFICATE]),
        ("encrypted", "saml", "decrypt", [bench.make("encrypted", 5), TEST_CERTIFICATE, KEYS / "sp-encryption.key"]),
    ]
    columns = [
        measure(bench, name, inputs, on_back_ends(bench, WHOLE, ours, "aws-lc"), peers(bench, theirs, inputs), 5)
        for name, ours, theirs, inputs in work
    ]
    comparison(bench, "logins", "Other logins", columns)


def signing(bench: Bench) -> None:
    """Peers that fill in a template get one that is in place already, with its certificate."""
    columns = []
    for name, shape, key in [("RSA-2048", "values", "idp"), ("P-256", "ecdsa", "p256")]:
        signed, keys = bench.make(shape, 5).read_bytes(), [KEYS / f"{key}.crt", KEYS / f"{key}.key"]
        unsigned = [bench.write(f"{key}-unsigned.xml", re.sub(rb"<ds:Signature .*</ds:Signature>", b"", signed)), *keys]
        template = bench.write(f"{key}-template.xml", re.sub(rb"(<ds:(Digest|Signature)Value>)[^<]*", rb"\1", signed))
        theirs = peers(bench, "sign", [template, *keys]) | {"JDK": peers(bench, "sign", unsigned)["JDK"]}
        ours = on_back_ends(bench, SEALWAX, "sign", "portable", "aws-lc")
        columns.append(measure(bench, name, unsigned, ours, theirs, 5))
    comparison(bench, "signing", "Sign a login", columns)


def loading(bench: Bench) -> None:
    """The peers verify, and then collect each entity's ID, decoded certificates and endpoints."""
    inputs = [bench.document("aggregate"), bench.certificate]
    ours = {STREAMING: bench.sealwax("metadata-stream"), "Sealwax, in memory": bench.sealwax("metadata")}
    column = measure(bench, "aggregate", inputs, ours, peers(bench, "entities", inputs), 12)
    comparison(bench, "loading", "Verify and load every entity", [column])
    bench.figures["loading", "seconds", "aggregate"] = column.ours[STREAMING]


def c14n(bench: Bench) -> None:
    columns = []
    for name in DOCUMENTS:
        inputs = [bench.document(name), bench.certificate]
        names = {"bergshamra": "bergshamra", "libxmlsec1": "libxml2"}
        theirs = {names[peer]: command for peer, command in peers(bench, "c14n", inputs).items() if peer in names}
        columns.append(measure(bench, name, inputs, {SEALWAX: bench.sealwax("c14n")}, theirs, 2))
    comparison(bench, "c14n", "Parse and canonicalize", columns)
