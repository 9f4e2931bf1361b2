"""Two application processes with tenants share one PostgreSQL, which is also killed.

Usage: tests/peers/run tenants/cluster TARGET_DIR
"""

import re
import shutil
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir

from peers.sso.servers import KEYS, expect, free_port, open_lab
from peers.tenants.cluster_nodes import REFRESH, Cluster, answer, log_in, new_settings, send, start_login

DOWN = "503 store"


def a_tenant_comes_and_goes_on_both_nodes_and_its_sessions_do_not_come_back(cluster: Cluster) -> None:
    expect(cluster.who("new", ""), ["404 destination"] * 2, "before it is added")
    cluster.save("new", settings := new_settings(cluster.lab))
    time.sleep(REFRESH)
    request_id, browser = start_login(cluster.nodes[1], "new")
    _, session = cluster.log_in(0, "new", answer(cluster.lab, "new", request_id), browser)
    expect((cluster.who("new", session), cluster.who("acme", session)), (["new"] * 2, [""] * 2), "its session")
    (cluster.rows / "new").unlink()
    time.sleep(REFRESH)
    expect(cluster.who("new", session), ["404 destination"] * 2, "after its removal")
    cluster.save("new", settings)
    time.sleep(REFRESH)
    expect(cluster.who("new", session), [""] * 2, "with the same settings again")


def one_response_posted_200_times_at_once_gives_one_login(cluster: Cluster) -> None:
    request_id, browser = start_login(cluster.nodes[0], "acme")
    cases = [(answer(cluster.lab, "acme", request_id), browser), (answer(cluster.lab, "acme"), "")]
    barrier = threading.Barrier(200)

    def post(index: int, case: tuple[bytes, str]) -> tuple[str, str]:
        barrier.wait()
        return cluster.log_in(index % 2, "acme", *case)

    for case, refusals in zip(cases, [{"400 replay", "400 in-response-to"}, {"400 replay"}], strict=True):
        with ThreadPoolExecutor(200) as pool:
            results = list(pool.map(post, range(200), [case] * 200))
        outcomes = Counter(found for found, _ in results)
        expect((outcomes["accepted"], set(outcomes) - refusals), (1, {"accepted"}), f"outcomes {outcomes}")
        expect([cluster.who("acme", session) for _, session in results if session], [["acme"] * 2], "sessions")
    for node in cluster.nodes:
        node.kill()
        node.start()
    found = [cluster.log_in(node, "acme", *case)[0] for case in cases for node in (0, 1)]
    expect(found, ["400 in-response-to"] * 2 + ["400 replay"] * 2, "after a restart")


def killing_the_database_mid_run_loses_no_replay_entry_and_lets_nobody_in(cluster: Cluster) -> None:
    tenants = ["acme", "twin"] * 18
    with ThreadPoolExecutor(4) as pool:
        forms = list(pool.map(lambda tenant: answer(cluster.lab, tenant), tenants))
    _, session = cluster.log_in(0, "acme", answer(cluster.lab, "acme"))
    seen: list[tuple[int, str]] = []
    offered, done = [0], threading.Event()

    def post(node: int, index: int) -> str:
        seen.append((index, found := cluster.log_in(node, tenants[index], forms[index])[0]))
        return found

    def hammer(node: int) -> None:
        while not done.wait(0.002):
            for index in range(offered[0]):
                post(node, index)

    def wait_for_a_login_from(first: int) -> None:
        deadline = time.monotonic() + 60
        while not any(index >= first and found == "accepted" for index, found in list(seen)):
            expect(time.monotonic() < deadline, True, "a login within a minute")
            time.sleep(0.002)

    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(hammer, node) for node in (0, 1, 0, 1)]
        try:
            for first in range(0, len(forms), 12):
                # The kill comes as soon as one of these is in, while the others are on their way.
                offered[0] = first + 12
                wait_for_a_login_from(first)
                cluster.database.run("kill")
                unused = answer(cluster.lab, "acme")
                expect([cluster.log_in(node, "acme", unused)[0] for node in (0, 1)], [DOWN] * 2, "a login while down")
                expect(cluster.who("acme", session), [DOWN] * 2, "a session while down")
                cluster.database.run("start")
                cluster.wait_until_logins_work()
                expect(cluster.who("acme", session), ["acme"] * 2, "the session afterwards")
                expect(cluster.log_in(0, "acme", unused)[0], "accepted", "the refused login afterwards")
        finally:
            done.set()
    for run in runs:
        run.result()
    for index in range(len(forms)):
        post(0, index)
    expect({found for _, found in seen}, {"accepted", "400 replay", DOWN}, "outcomes")
    expect(max(Counter(index for index, found in seen if found == "accepted").values()), 1, "most logins of a response")
    expect({post(1, index) for index in range(len(forms))}, {"400 replay"}, "afterwards")


def the_application_in_the_manual_logs_a_customer_in(cluster: Cluster) -> None:
    lab, port = cluster.lab, free_port()
    cluster.database.sql(f"""create table customers (name text primary key, sso text not null);
        insert into customers values ('manual', $row${new_settings(lab)}$row$)""")
    for file in ("sp.key", "sp.crt"):
        shutil.copy(KEYS / file, lab.folder)
    with chdir(lab.folder):
        command = [lab.binaries / "examples/tenants-in-40-lines"]
        node = lab.server("manual", command, port, DATABASE_URL=cluster.database.url, LISTEN=f"127.0.0.1:{port}")
    request_id, browser = start_login(node, "manual")
    _, session = log_in(node, node, "manual", answer(lab, "manual", request_id), browser)
    page = send(node, "manual", "/", cookies=session).body.decode()
    expect(re.sub("[0-9a-f]{64}", "KEY", page), "Account v1:KEY at manual", "its page")
    expect(send(node, "other", "/", cookies=session).status, 404, "another name")


def main() -> None:
    with open_lab(sys.argv[1]) as lab:
        cluster = Cluster(lab)
        for check in [
            a_tenant_comes_and_goes_on_both_nodes_and_its_sessions_do_not_come_back,
            one_response_posted_200_times_at_once_gives_one_login,
            killing_the_database_mid_run_loses_no_replay_entry_and_lets_nobody_in,
            the_application_in_the_manual_logs_a_customer_in,
        ]:
            check(cluster)
            print(f"ok: {check.__name__.replace('_', ' ')}", flush=True)


if __name__ == "__main__":
    main()
