"""A verifier with one planted flaw, or none: sealwax-wrapping test -- python3 naive.py [FLAW]"""

import json
import sys

from naive_verifier import FLAWS, Refusal, Verifier

flaw = next(iter(sys.argv[1:]), None)
if flaw not in [None, *FLAWS]:
    sys.exit(f"expected one of these flaws: {', '.join(FLAWS)}")
verifier = Verifier(json.loads(input())["settings"], flaw)
print(json.dumps({"kinds": ["response"]}), flush=True)
for question in map(json.loads, sys.stdin.buffer):
    try:
        answer: dict[str, object] = {"claims": verifier.log_in(question["xml"])}
    except Refusal as refusal:
        answer = {"refused": str(refusal)}
    print(json.dumps({"id": question["id"]} | answer), flush=True)
