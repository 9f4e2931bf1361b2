"""Sends a batch of requests to tests/peers/driver/peer.rs, or to a peer that speaks its line format."""

import base64
import subprocess
from collections.abc import Sequence
from typing import NamedTuple


class Request(NamedTuple):
    command: str
    xml: bytes
    arguments: Sequence[str] = ()


class Answer(NamedTuple):
    code: str
    results: list[bytes]
    message: str


def ask(command: Sequence[str], requests: Sequence[Request]) -> list[Answer]:
    lines = ["\t".join([it.command, base64.b64encode(it.xml).decode(), *it.arguments]) + "\n" for it in requests]
    output = subprocess.run(command, input="".join(lines).encode(), stdout=subprocess.PIPE, check=True).stdout
    answers = []
    for line in output.splitlines():
        code, *fields = line.decode().split("\t")
        results = [base64.b64decode(field) for field in fields] if code == "ok" else []
        answers.append(Answer(code, results, "" if code == "ok" else fields[0]))
    return answers


def report(summary: str, failures: Sequence[str]) -> int:
    """Prints the shortest failures, and returns the exit status."""
    for failure in sorted(failures, key=len)[:5]:
        print(failure, end="\n\n")
    print(f"{summary}: {len(failures)} failures")
    return 1 if failures else 0
