"""Compares our canonical form of generated documents with libxml2's. Usage: tests/peers/run c14n/libxml2 DRIVER

It calls xmlC14NExecute as xmlsec does, with a visibility callback. lxml cannot omit an element,
and canonicalizes a copy of a subtree instead of the subtree in its place.
"""

import ctypes
import sys
from collections.abc import Iterator
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from random import Random
from typing import NamedTuple

from peers.c14n.documents import Generator
from peers.driver.client import Request, ask, report

DOCUMENTS = 10_000
EXCLUSIVE = 1
PARSE_OPTIONS = 1 << 1 | 1 << 6 | 1 << 11  # NOENT, NOWARNING and NONET

IsVisible = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)
libxml2 = ctypes.CDLL("libxml2.so.2")
for function, returned, parameters in [
    (libxml2.xmlReadMemory, c_void_p, [c_char_p, c_int, c_char_p, c_char_p, c_int]),
    (libxml2.xmlFirstElementChild, c_void_p, [c_void_p]),
    (libxml2.xmlNextElementSibling, c_void_p, [c_void_p]),
    (libxml2.xmlAllocOutputBuffer, c_void_p, [c_void_p]),
    (libxml2.xmlC14NExecute, c_int, [c_void_p, IsVisible, c_void_p, c_int, c_void_p, c_int, c_void_p]),
    (libxml2.xmlOutputBufferGetContent, c_void_p, [c_void_p]),
    (libxml2.xmlOutputBufferGetSize, c_size_t, [c_void_p]),
    (libxml2.xmlOutputBufferClose, c_int, [c_void_p]),
    (libxml2.xmlFreeDoc, None, [c_void_p]),
]:
    function.restype, function.argtypes = returned, parameters  # type: ignore[assignment]


class Case(NamedTuple):
    xml: bytes
    selected: str
    """Empty for the whole document."""
    omitted: str
    prefixes: list[str]
    comments: bool


def cases() -> Iterator[Case]:
    random = Random(1)
    generator = Generator(random)
    for _ in range(DOCUMENTS):
        xml = generator.document().encode()
        selected = random.choice(generator.paths) if random.random() < 0.6 else ""
        inside = [path for path in generator.paths[1:] if path.startswith(f"{selected}/")]
        omitted = random.choice(inside) if inside and random.random() < 0.3 else ""
        yield Case(xml, selected, omitted, generator.prefix_list(), random.random() < 0.5)


def descendants(node: int, path: str) -> Iterator[tuple[int, str]]:
    yield node, path
    child, place = libxml2.xmlFirstElementChild(node), 1
    while child:
        yield from descendants(child, f"{path}/*[{place}]")
        child, place = libxml2.xmlNextElementSibling(child), place + 1


def canonicalize(case: Case) -> bytes:
    document = libxml2.xmlReadMemory(case.xml, len(case.xml), None, None, PARSE_OPTIONS)
    if not document:
        raise ValueError(f"libxml2 cannot read {case}")
    visible = {
        node: path.startswith(case.selected) and not (case.omitted and path.startswith(case.omitted))
        for node, path in descendants(document, "")
    }
    # A node that is no element is visible if its parent is.
    is_visible = IsVisible(lambda _, node, parent: visible.get(node, visible.get(parent, False)))
    prefixes = (c_char_p * (len(case.prefixes) + 1))(*(prefix.encode() for prefix in case.prefixes))
    out = libxml2.xmlAllocOutputBuffer(None)
    if libxml2.xmlC14NExecute(document, is_visible, None, EXCLUSIVE, prefixes, case.comments, out) < 0:
        raise ValueError(f"libxml2 cannot canonicalize {case}")
    canonical = ctypes.string_at(libxml2.xmlOutputBufferGetContent(out), libxml2.xmlOutputBufferGetSize(out))
    libxml2.xmlOutputBufferClose(out)
    libxml2.xmlFreeDoc(document)
    return canonical


def main(driver: str) -> int:
    batch = list(cases())
    requests = [
        Request("c14n", it.xml, [it.selected, it.omitted, " ".join(it.prefixes), "comments" if it.comments else ""])
        for it in batch
    ]
    failures = [
        f"{case}\nlibxml2: {expected!r}\nours:    {answer}"
        for case, answer in zip(batch, ask([driver], requests), strict=True)
        if answer.results != [expected := canonicalize(case)]
    ]
    return report(f"{len(batch)} canonical forms against libxml2", failures)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
