"""Compares the validator's verdicts with xmllint's, under our schemas and under those of OASIS.

tests/peers/run schema/compare VALIDATOR INTEROP_CASES [SEED]
"""

import copy
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from random import Random
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from peers.schema import rules
from peers.schema.corpus import (
    FORBIDDEN,
    NAMESPACES,
    ODD_VALUES,
    PREFIXES,
    ROOTS,
    Generator,
    hide,
    is_element,
    mutate,
    paths,
    serialize,
)
from peers.schema.oasis import FILES_PER_RUN, OASIS_SCHEMAS, Fault, oasis_faults, xmllint_faults

REPOSITORY = Path(__file__).resolve().parents[3]
OUR_SCHEMAS = REPOSITORY / "schemas/xsd"
MESSAGES_PER_SOURCE = 900
MUTANTS_PER_MESSAGE = 4
TYPED_ATTRIBUTES = [
    "ID",
    "entityID",
    "IssueInstant",
    "cacheDuration",
    "ForceAuthn",
    "ProxyCount",
    "index",
    "Comparison",
    "use",
]
# Its SubjectConfirmation has no Method.
INVALID_INTEROP_CASES = {"verizon-default-in-prefixlist"}

Faults = dict[Path, list[Fault]]


def main() -> None:
    validator, cases, seed = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 1
    with tempfile.TemporaryDirectory() as name:
        problems = check_interop(validator, cases, Path(name)) + check_corpus(validator, seed, Path(name))
    if problems:
        sys.exit("\n".join([*problems[:20], f"{len(problems)} problems"]))


def check_interop(validator: Path, cases: Path, folder: Path) -> list[str]:
    """Real providers' messages are valid, those inside SOAP and WS-Trust envelopes too."""
    files = []
    for group in ["responses", "encrypted", "messages", "metadata"]:
        for case in sorted((cases / group).iterdir()):
            root = ElementTree.parse(case / "document.xml").getroot()
            for index, message in enumerate(outermost_messages(root)):
                files.append(folder / f"{case.name}.{index}.xml")
                content = (case / "document.xml").read_bytes() if message is root else ElementTree.tostring(message)
                files[-1].write_bytes(content)
    refused = {file.name.split(".")[0]: found for file, found in our_faults(validator, files).items() if found}
    print(f"{len(files)} messages from real providers, {len(refused)} refused")
    return [] if refused.keys() == INVALID_INTEROP_CASES else [f"refused: {refused}"]


def outermost_messages(element: Element) -> Iterator[Element]:
    if with_prefixes(element.tag) in ROOTS:
        yield element
    else:
        for child in element:
            yield from outermost_messages(child)


def check_corpus(validator: Path, seed: int, folder: Path) -> list[str]:
    trees = {folder / f"{index}.xml": tree for index, tree in enumerate(corpus(Random(seed)))}
    for file, tree in trees.items():
        file.write_text(serialize(tree))
    files = list(trees)
    ours = our_faults(validator, files)
    print(f"{len(files)} generated messages, {sum(not found for found in ours.values())} valid")
    manual = (REPOSITORY / "docs/schemas.md").read_text()
    problems = []
    for peer, theirs, stricter, looser in [
        ("our files", xmllint_faults(OUR_SCHEMAS / "sealwax.xsd", files), *rules.AGAINST_OUR_FILES),
        ("OASIS", oasis_faults(files), *rules.AGAINST_OASIS),
    ]:
        used: Counter[str] = Counter()
        differing = [file for file in files if bool(ours[file]) != bool(theirs[file])]
        for file in differing:
            side, table, faults = ("we", stricter, ours[file]) if ours[file] else (peer, looser, theirs[file])
            for text in describe(trees[file], faults):
                if rule := next((name for name, pattern in table.items() if re.search(pattern, text)), None):
                    used[rule] += 1
                else:
                    problems.append(f"unclassified, against {peer}: only {side} refused {file.name}: {text}")
        print(f"against {peer}: {len(differing)} verdicts differ; faults by rule: {dict(used.most_common())}")
        for rule in [*stricter, *looser]:
            if not used[rule]:
                problems.append(f"against {peer}, no message needed the rule {rule}")
            if f"| `{rule}` |" not in manual:
                problems.append(f"docs/schemas.md has no row for the rule {rule}")
    return problems


def corpus(random: Random) -> Iterator[Element]:
    for files in [sorted(OUR_SCHEMAS.glob("*.xsd")), list(OASIS_SCHEMAS.values())]:
        generator = Generator(files, random)
        messages = [generator.element(random.choice(ROOTS)) for _ in range(MESSAGES_PER_SOURCE)]
        yield from messages
        for message in messages * MUTANTS_PER_MESSAGE:
            mutant = copy.deepcopy(message)
            for _ in range(random.choice([1, 1, 1, 2])):
                mutate(mutant, generator)
            yield mutant
        yield from sweep(messages, generator)
        yield from map(generator.element, generator.global_elements())


def sweep(messages: list[Element], generator: Generator) -> Iterator[Element]:
    """What must not be left to chance, once for each pair of parent and child and each typed attribute."""
    seen: set[tuple[str, ...]] = set()
    for message in sorted(messages, key=lambda message: len(list(message.iter()))):
        for index, (path, element) in enumerate(paths(message)):
            if (pair := tuple(path.split("/")[-2:])) not in seen:
                seen.add(pair)
                for name in FORBIDDEN:
                    mutant, target = copy_at(message, index)
                    hide(target, name, generator.random.randrange(2), generator)
                    yield mutant
                for text in [" ", "text!"]:
                    mutant, target = copy_at(message, index)
                    target.text = text
                    yield mutant
            for name in element.attrib:
                if name in TYPED_ATTRIBUTES and (name,) not in seen:
                    seen.add((name,))
                    for value in ODD_VALUES:
                        mutant, target = copy_at(message, index)
                        target.set(name, value)
                        yield mutant


def copy_at(message: Element, index: int) -> tuple[Element, Element]:
    mutant = copy.deepcopy(message)
    return mutant, list(mutant.iter())[index]


def our_faults(validator: Path, files: Sequence[Path]) -> Faults:
    faults: Faults = {}
    for start in range(0, len(files), FILES_PER_RUN):
        batch = files[start : start + FILES_PER_RUN]
        lines = subprocess.run([validator, *batch], stdout=subprocess.PIPE, text=True, check=False).stdout.splitlines()
        for file, line in zip(batch, lines, strict=True):
            fault = re.fullmatch(r".*\t(?:valid|(?:schema|reference)\tline (\d+), column \d+: (.*))", line)
            if not fault:
                raise RuntimeError(f"not a schema verdict: {line}")
            # xmllint gives the line on which a start tag ends, which is one further.
            faults[file] = [Fault(int(fault[1]) + 1, fault[2])] if fault[1] else []
    return faults


def describe(tree: Element, faults: list[Fault]) -> Iterator[str]:
    """The text that the rules are matched against."""
    places = list(paths(tree))
    families = ([child for child in parent if is_element(child)] for parent in tree.iter())
    after_signature = [b for children in families for a, b in pairwise(children) if a.tag == "ds:Signature"]
    for line, message in faults:
        path, element = places[min(line - 2, len(places) - 1)]
        notes = " [has xsi:type]" * ("xsi:type" in element.attrib) + " [after Signature]" * (element in after_signature)
        yield f"{path} {with_prefixes(message)}{notes}"


def with_prefixes(text: str) -> str:
    known = "|".join(map(re.escape, NAMESPACES.values()))
    return re.sub(rf"\{{({known})\}}", lambda match: f"{PREFIXES[match[1]]}:", text)


if __name__ == "__main__":
    main()
