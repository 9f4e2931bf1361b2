"""A bounded load of distinct logins on loopback. Prints the table in docs/performance.md. Needs Linux and redis-server."""

import argparse
import os
import re
import subprocess
from pathlib import Path

from peers.sso.servers import IDP_ID, KEYS, Server, open_lab

APP = "https://app.test"
CONNECTIONS = 16
SETUPS = [
    ("1 node, memory", False, {"UNSIGNED": "1"}),
    ("2 nodes, Redis", True, {"UNSIGNED": "1"}),
    ("2 nodes, Redis, signed requests", True, {}),
]


def resident_mib(server: Server) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{server.process.pid}/status").read_text())[0]) / 1024


def measure(binaries: str, uses_redis: bool, env: dict[str, str], rounds: int, logins: int) -> str:
    with open_lab(binaries) as lab:
        redis = lab.redis() if uses_redis else None
        nodes = [lab.node(APP, lab.plain_metadata(), redis, 0, **env) for _ in range(2 if redis else 1)]
        seconds, waits, memory = 0.0, [], []
        for index in range(rounds):
            arguments = [APP, IDP_ID, KEYS / "idp.key", index, logins, CONNECTIONS, *(node.port for node in nodes)]
            output = subprocess.check_output([lab.binaries / "examples/sso-load", *map(str, arguments)], timeout=300)
            timed, *waited = map(float, output.split())
            seconds += timed
            waits += waited
            memory.append(max(map(resident_mib, nodes)))
    waits.sort()
    p50, p99 = (1000 * waits[len(waits) * percent // 100] for percent in (50, 99))
    sizes = " / ".join(f"{memory[index]:.1f}" for index in (0, (rounds - 1) // 2, -1))
    return f"{len(waits) / seconds:,.0f} | {p50:.1f} ms | {p99:.1f} ms | {sizes}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", help="a folder such as target/debug (default: make a release build)")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--logins", type=int, default=1000, help="in each round")
    options = parser.parse_args()
    if min(options.rounds, options.logins) < 1 or options.rounds * options.logins > 100_000:
        parser.error("expected between 1 and 100,000 logins in all, which is what the store in memory holds")
    if not options.binaries:
        subprocess.run(["cargo", "build", "-q", "--release", "-p", "sealwax-examples", "--examples"], check=True)
    binaries = options.binaries or os.environ.get("CARGO_TARGET_DIR", "target") + "/release"
    print("| Setup | Logins/s | p50 | p99 | Node MiB: first / middle / last round |\n|---|--:|--:|--:|--:|")
    for name, uses_redis, env in SETUPS:
        print(f"| {name} | {measure(binaries, uses_redis, env, options.rounds, options.logins)} |", flush=True)


if __name__ == "__main__":
    main()
