"""The campaign finds each flaw that is planted in the naive verifier. Prints the table in docs/wrapping.md.

Usage: tests/peers/run wrapping/flaws TARGET_DIR [SEEDS]
"""

import json
import shlex
import statistics
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from naive_verifier import FLAWS

from peers.sso.servers import expect

NAIVE = Path(__file__).resolve().parents[3] / "wrapping/adapters/naive.py"
FAILURES = {"runs-transforms": "hang", "recurses-without-limit": "crash", "expects-signature-value": "crash"}


def run(command: Path, folder: str, arguments: list[str]) -> dict[str, Any]:
    line = [str(command), "test", "--json", "--findings", folder, *arguments]
    result = subprocess.run(line, capture_output=True, check=False)
    report: dict[str, Any] = json.loads(result.stdout)
    expect(result.returncode, int(bool(report.get("findings"))), f"the status of {arguments}: {report.get('error')}")
    return report


def main() -> None:
    command, seeds = Path(sys.argv[1], "sealwax-wrapping"), range(1, int(next(iter(sys.argv[2:]), 5)) + 1)
    adapter = ["--", sys.executable, "-B", str(NAIVE)]
    print("| Threat | Planted flaw | Found by | Median mutants | Most steps | Slowest, s |\n|--:|---|---|--:|--:|--:|")
    with TemporaryDirectory() as folder:
        for flaw, threat in FLAWS.items():
            options = ["--count=20000", "--max-findings=1", f"--timeout={1 if flaw == 'runs-transforms' else 30}"]
            reports = [run(command, folder, [f"--seed={seed}", *options, *adapter, flaw]) for seed in seeds]
            found = [finding for report in reports for finding in report["findings"]]
            expect([it["failure"] for it in found], [FAILURES.get(flaw, "forgery")] * len(seeds), f"findings of {flaw}")
            most = max(len(it["steps"]) for it in found)
            expect(most <= 3, True, f"at most three steps for {flaw}")
            without_flaw = shlex.split(found[0]["replay"])[2:-1]
            expect(run(command, folder, without_flaw)["findings"], [], f"the replay without {flaw}")
            step = statistics.mode(" and ".join(f"`{step}`" for step in it["steps"]) for it in found)
            median, slowest = statistics.median(it["after"] for it in found), max(it["seconds"] for it in reports)
            print(f"| {threat} | `{flaw}` | {step} | {median:,.0f} | {most} | {slowest:.1f} |", flush=True)
        sound = run(command, folder, [f"--count={2000 * len(seeds)}", *adapter])
        expect(
            (sound["findings"], sound["accepted"] > sound["mutants"] / 10), ([], True), "the verifier without a flaw"
        )


if __name__ == "__main__":
    main()
