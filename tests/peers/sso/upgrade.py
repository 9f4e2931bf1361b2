"""Nodes of the released commit write to Redis, and today's nodes take over with the same cookies.

Usage: tests/peers/run sso/upgrade TARGET_DIR RELEASED_DIR
"""

import sys
from dataclasses import replace
from pathlib import Path

from peers.sso.cluster_nodes import Cluster
from peers.sso.servers import Lab, expect, open_lab, request


def check(lab: Lab, released: Lab, url: str) -> None:
    cluster = Cluster(released, url)
    cluster.lab = lab
    leaving, logged_out = cluster.log_in(), cluster.log_in()
    request_id, browser = cluster.start_login()
    used = cluster.answer()
    expect(cluster.post(0, used), "accepted", "an unsolicited login before the upgrade")
    expect(leaving["Cookie"].split("=")[0], "__Host-sealwax-session", "the released cookie")

    for node in cluster.nodes:
        node.kill()
    cluster.nodes = [lab.node(url, lab.plain_metadata(), cluster.redis) for _ in range(2)]

    expect(cluster.post(0, used), "400 replay", "the replay entry")
    answered = cluster.finish_login(cluster.answer(request_id), browser)
    sessions = [leaving, logged_out, answered]
    expect([cluster.is_logged_in(session) for session in sessions], [True] * 3, "the sessions and the pending request")
    request(cluster.nodes[1].port, "POST", "/saml/logout", headers=leaving)
    expect([cluster.is_logged_in(session) for session in sessions], [False, True, True], "after the user's logout")
    expect(cluster.log_out(cluster.logout_request()), "Success", "the provider's logout")
    expect([cluster.is_logged_in(session) for session in sessions], [False] * 3, "after the provider's logout")
    print(f"ok: what the released commit stored for {url} is honoured", flush=True)


def main() -> None:
    with open_lab(sys.argv[1]) as lab:
        # With a port, today's cookies have other names.
        for url in ["https://app.test", "https://app.test:8443"]:
            check(lab, replace(lab, binaries=Path(sys.argv[2])), url)


if __name__ == "__main__":
    main()
