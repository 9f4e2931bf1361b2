"""Input past each limit is refused as `limit` under a 256 MiB memory cap. Prints how long each refusal took.

Under the same cap, altered content that expands to just below the limit is refused as `digest-mismatch`.

usage: tests/peers/run limits/check SEALWAX
"""

import base64
import json
import resource
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

MIB = 1 << 20
RESPONSE = Path("samples/response.xml").read_text()
LOGIN = (
    "saml verify --idp-metadata samples/idp-metadata.xml --sp-entity-id https://sp.example.com/metadata"
    " --acs-url https://sp.example.com/acs --request-id _request1 --now 2026-01-01T00:01:00Z"
)
VERIFY = "verify --cert samples/idp.crt --signed /*/saml:Assertion"
METADATA = "metadata show --unsigned"

# A name, the commands to try, the start of the file, and a size to extend it to without writing.
Case = tuple[str, list[str], str, int]


def with_value(content: str) -> str:
    return RESPONSE.replace("admins", content)


def deflated_spaces(mib: int) -> str:
    compressor = zlib.compressobj(wbits=-15)
    parts = [compressor.compress(b"<a>"), *(compressor.compress(b" " * MIB) for _ in range(mib)), compressor.flush()]
    return base64.b64encode(b"".join(parts)).decode()


def cases() -> Iterator[Case]:
    everywhere = [LOGIN, VERIFY, "c14n"]
    yield "message size", [LOGIN], RESPONSE + " " * (4 * MIB), 0
    yield "message size, as base64", everywhere, base64.b64encode((RESPONSE + " " * (4 * MIB)).encode()).decode(), 0
    yield "message size, 8 GiB file", [LOGIN], RESPONSE, 8192 * MIB
    yield "message size, after inflating", [*everywhere, METADATA], deflated_spaces(600), 0
    yield "metadata size", [METADATA, VERIFY, "c14n"], "<a>", 512 * MIB + 1
    yield "depth", everywhere, with_value("<a>" * 500_000 + "</a>" * 500_000), 0
    yield "attributes", everywhere, with_value("<a" + "".join(f" a{n}=''" for n in range(300_000)) + "/>"), 0
    yield "namespaces", everywhere, with_value("<a" + "".join(f" xmlns:a{n}='a:a'" for n in range(150_000)) + "/>"), 0
    yield "namespace length", everywhere, with_value(f"<a xmlns='a:{'a' * 3 * MIB}'/>"), 0

    start, end = RESPONSE.index("<ds:Reference"), RESPONSE.index("</ds:SignedInfo>")
    yield "references", [LOGIN, VERIFY], RESPONSE[:end] + RESPONSE[start:end] * 1000 + RESPONSE[end:], 0
    exclusive = "http://www.w3.org/2001/10/xml-exc-c14n#"
    prefixes = " ".join(f"a{n}" for n in range(300_000))
    listed = f'<InclusiveNamespaces xmlns="{exclusive}" PrefixList="{prefixes}"/></ds:CanonicalizationMethod>'
    yield "prefix list", [LOGIN, VERIFY], RESPONSE.replace("</ds:CanonicalizationMethod>", listed), 0

    # One long declaration, which canonical form repeats on every sibling.
    repeated = f"<a xmlns:b='b:{'b' * 2000}'>" + "<b:b/>" * 680_000 + "</a>"
    yield "canonical output", everywhere, with_value(repeated), 0
    in_signed_info = RESPONSE.replace("</ds:SignatureMethod>", repeated + "</ds:SignatureMethod>")
    yield "canonical SignedInfo, in 40 MiB", [VERIFY], in_signed_info + " " * (36 * MIB), 0


def expanding(sealwax: str) -> Case:
    """41 MB under a genuine signature, whose canonical form would have 630 MB."""
    sign = [sealwax, "sign", "samples/idp-metadata.xml", "--key", "tests/keys/idp.key"]
    start, end, rest = subprocess.check_output(sign, text=True).partition("</md:EntityDescriptor>")
    added = f"<a xmlns:p='urn:{'p' * 66}'>" + "<p:e/>" * 6_850_000 + "</a>"
    commands = [f"{command} --cert tests/keys/idp.crt" for command in ("verify", "metadata show")]
    return "altered content that expands", commands, start + added + end + rest, 0


def expectations(sealwax: str) -> Iterator[tuple[str, Case]]:
    yield from (("limit", case) for case in cases())
    yield "digest-mismatch", expanding(sealwax)


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (256 * MIB, 256 * MIB))


def refusal(sealwax: str, command: str, file: Path) -> tuple[str, float]:
    words = command.split()
    place = 2 if words[0] in ("saml", "metadata") else 1
    arguments = [sealwax, *words[:place], str(file), *words[place:], "--json"]
    started = time.monotonic()
    done = subprocess.run(arguments, check=False, capture_output=True, preexec_fn=cap_memory, timeout=120)
    outcome = json.loads(done.stdout)["error"]["code"] if done.returncode == 1 else f"exit {done.returncode}"
    return outcome, time.monotonic() - started


def main(sealwax: str) -> int:
    passed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "input")
        for code, (name, commands, content, size) in expectations(sealwax):
            with file.open("w") as stream:
                stream.write(content)
                if size:
                    stream.truncate(size)
            results = [refusal(sealwax, command, file) for command in commands]
            outcomes = [outcome for outcome, _ in results]
            passed += outcomes.count(code)
            failed += len(outcomes) - outcomes.count(code)
            print(f"{name:34} {max(seconds for _, seconds in results):6.3f} s  {' '.join(outcomes)}")
    print(f"limits: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
