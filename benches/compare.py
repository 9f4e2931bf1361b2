"""Measures Sealwax beside its peers and prints the tables of docs/performance.md. benches/run builds all and starts it.

It fails if a document is refused, never because of a time.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from against_peers import c14n, loading, logins, signing, verification
from bench import BUILT, DOCUMENTS, HERE, TEST_CERTIFICATE, Bench
from costs import entities, growth, memory, operations, pipes, threads
from targets import targets
from workers import Failed

SECTIONS = [verification, logins, signing, loading, c14n, operations, memory, pipes, threads, entities, growth]


def main() -> None:
    sections = {section.__name__: section for section in SECTIONS}
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sections, default=sections, help="print only these tables")
    parser.add_argument("--documents", type=Path, help="a folder with login.xml, groups.xml, aggregate.xml, cert.pem")
    parser.add_argument("--smoke", type=Path, metavar="PROGRAMS", help="for CI: tiny documents and no Rust peers")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        given, smoke = arguments.documents, arguments.smoke
        bench = Bench(
            programs=smoke or BUILT / "release",
            command=(smoke or HERE.parent / "target/release") / "sealwax",
            documents=given or Path(scratch),
            certificate=given / "cert.pem" if given else TEST_CERTIFICATE,
            scratch=Path(scratch),
            smoke=bool(smoke),
        )
        if not given:
            for name, (shape, size) in DOCUMENTS.items():
                bench.make(shape, size, bench.document(name))
        print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.2f} at the start\n")
        try:
            for name in arguments.only:
                sections[name](bench)
        except Failed as failure:
            sys.exit(f"this did not accept its document: {failure}")
        targets(bench)


if __name__ == "__main__":
    main()
