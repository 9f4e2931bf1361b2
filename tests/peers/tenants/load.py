"""Logins with one tenant and with many, and memory with very many, on loopback. Prints the tables in docs/tenants.md."""

import argparse
import http.client
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from peers.sso.load import CONNECTIONS, resident_mib
from peers.sso.servers import IDP_ID, KEYS, Lab, Server, expect, free_port, open_lab

PATTERN = "https://app.test/t/{tenant}"
MOST_LOGINS = 100_000


@dataclass
class Tally:
    logins: int = 0
    seconds: float = 0
    processor_seconds: float = 0


def start_node(lab: Lab, tenants: int) -> Server:
    port = free_port()
    env = {"PATTERN": PATTERN, "TENANTS": str(tenants), "IDP_METADATA": str(lab.plain_metadata()), "PORT": str(port)}
    return lab.server("node", [lab.binaries / "examples/tenants-node"], port, **env)


def processor_seconds(node: Server) -> float:
    fields = Path(f"/proc/{node.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def run_round(lab: Lab, node: Server, number: int, logins: int, tally: Tally) -> None:
    arguments = [PATTERN, IDP_ID, KEYS / "idp.key", number, logins, CONNECTIONS, node.port]
    command, before = [str(lab.binaries / "examples/sso-load"), *map(str, arguments)], processor_seconds(node)
    output = subprocess.check_output(command, timeout=300, env={"TENANTS": node.env["TENANTS"]})
    tally.logins += logins
    tally.seconds += float(output.split()[0])
    tally.processor_seconds += processor_seconds(node) - before


def compare_rates(lab: Lab, tenants: int, passes: int, logins: int) -> None:
    """The two nodes take rounds in turn, each first as often as the other, so both meet the same noise."""
    nodes, rounds = [start_node(lab, 1), start_node(lab, tenants)], tenants // logins
    tallies = {phase: [Tally(), Tally()] for phase in ("First login at each tenant", "Later logins")}
    first, later = tallies.values()
    for number in range(passes * rounds):
        for side in (number % 2, 1 - number % 2):
            run_round(lab, nodes[side], number, logins, (first if number < rounds else later)[side])
    tallies["All"] = [
        Tally(a.logins + b.logins, a.seconds + b.seconds, a.processor_seconds + b.processor_seconds)
        for a, b in zip(first, later, strict=True)
    ]
    print(
        f"| | Logins/s, 1 tenant | {tenants:,} tenants | Kept | Node's processor time a login |\n|---|--:|--:|--:|--:|"
    )
    for phase, pair in tallies.items():
        one, many = (it.logins / it.seconds for it in pair)
        costs = " / ".join(f"{1e6 * it.processor_seconds / it.logins:.0f}" for it in pair)
        print(f"| {phase} | {one:,.0f} | {many:,.0f} | {many / one:.0%} | {costs} µs |", flush=True)
    for node in nodes:
        node.kill()


def watch_memory(lab: Lab, tenants: int) -> None:
    node = start_node(lab, tenants)
    connection = http.client.HTTPConnection("127.0.0.1", node.port, timeout=60)
    print("\n| A login is started at | Node MiB |\n|---|--:|")
    for what, letter, numbers, status in [
        (f"{tenants // 10:,} tenants", "t", range(tenants // 10), 303),
        (f"{tenants // 5:,}", "t", range(tenants // 10, tenants // 5), 303),
        (f"{tenants // 2:,}", "t", range(tenants // 5, tenants // 2), 303),
        (f"{tenants:,}", "t", range(tenants // 2, tenants), 303),
        ("Each of them again", "t", range(tenants), 303),
        (f"{tenants:,} made-up names", "x", range(tenants), 404),
    ]:
        for number in numbers:
            connection.request("GET", f"/t/{letter}{number}/saml/login")
            with connection.getresponse() as response:
                response.read()
                expect(response.status, status, f"{letter}{number}")
        print(f"| {what} | {resident_mib(node):.0f} |", flush=True)
    connection.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", help="a folder such as target/debug (default: make a release build)")
    parser.add_argument("--tenants", type=int, default=10_000, help="memory is watched with ten times as many")
    parser.add_argument("--passes", type=int, default=4, help="how many logins each tenant gets")
    parser.add_argument("--logins", type=int, default=1000, help="in each round")
    options = parser.parse_args()
    if options.passes < 2 or not 1 <= options.logins <= 1000 or options.tenants % options.logins:
        parser.error("expected at least 2 passes, and rounds of 1 to 1,000 logins that add up to the tenants")
    if not 0 < options.passes * options.tenants <= MOST_LOGINS:
        parser.error(f"expected at most {MOST_LOGINS:,} logins in all, which is what the store in memory holds")
    if not options.binaries:
        build = "cargo build -q --release -p sealwax-examples --example tenants-node --example sso-load"
        subprocess.run(build.split(), check=True)
    with open_lab(options.binaries or os.environ.get("CARGO_TARGET_DIR", "target") + "/release") as lab:
        compare_rates(lab, options.tenants, options.passes, options.logins)
        watch_memory(lab, 10 * options.tenants)


if __name__ == "__main__":
    main()
