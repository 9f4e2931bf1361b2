"""Two application processes share one Redis, which is also killed, frozen and filled.

Usage: tests/peers/run sso/cluster TARGET_DIR
"""

import re
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from peers.sso.cluster_nodes import Cluster, outcome
from peers.sso.servers import expect, open_lab, redis_cli, request


def a_login_crosses_nodes(cluster: Cluster) -> None:
    (first, second), session = cluster.nodes, cluster.log_in()
    for node in cluster.nodes:
        expect(b"<h1>alice" in request(node.port, "GET", "/account", headers=session).body, True, "logged in")
    request(first.port, "POST", "/saml/logout", headers=session)
    expect(request(second.port, "GET", "/", headers=session).body, b"<h1>out</h1>", "after logout")


def of_200_posts_at_once_one_is_accepted_also_after_restarts(cluster: Cluster) -> None:
    answers = [cluster.answer(cluster.start_login()[0]), cluster.answer()]
    refusals = [{"400 replay", "400 in-response-to"}, {"400 replay"}]
    barrier = threading.Barrier(200)

    def post(index: int, answer: bytes) -> str:
        barrier.wait()
        return cluster.post(index % 2, answer)

    for answer, allowed in zip(answers, refusals, strict=True):
        with ThreadPoolExecutor(200) as pool:
            outcomes = Counter(pool.map(post, range(200), [answer] * 200))
        expect((outcomes["accepted"], set(outcomes) - allowed), (1, {"accepted"}), f"outcomes {outcomes}")
    for node in cluster.nodes:
        node.kill()
        node.start()
    found = [cluster.post(node, answer) for answer in answers for node in (0, 1)]
    expect(found, ["400 in-response-to"] * 2 + ["400 replay"] * 2, "after a restart")


def no_replay_is_accepted_while_redis_is_killed_and_started(cluster: Cluster) -> None:
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(cluster.answer, [None] * 24))
    seen: list[tuple[int, str]] = []
    offered, done = [6], threading.Event()

    def hammer(node: int) -> None:
        while not done.is_set():
            seen.extend((index, cluster.post(node, answers[index])) for index in range(offered[0]))

    def wait_for(wanted: str) -> None:
        start, deadline = len(seen), time.monotonic() + 60
        while wanted not in (found for _, found in seen[start:]):
            expect(time.monotonic() < deadline, True, f"{wanted} within a minute")
            time.sleep(0.005)

    with ThreadPoolExecutor(4) as pool:
        runs = [pool.submit(hammer, node) for node in (0, 1, 0, 1)]
        try:
            for _ in range(3):
                wait_for("400 replay")
                offered[0] += 6
                cluster.redis.kill()
                wait_for("503 store")
                cluster.redis.start()
            wait_for("400 replay")
        finally:
            done.set()
    for run in runs:
        run.result()
    cluster.wait_until_logins_work()
    seen.extend((index, cluster.post(0, answer)) for index, answer in enumerate(answers))
    expect({found for _, found in seen}, {"accepted", "400 replay", "503 store"}, "outcomes")
    expect(max(Counter(index for index, found in seen if found == "accepted").values()), 1, "most acceptances")
    expect({cluster.post(1, answer) for answer in answers}, {"400 replay"}, "afterwards")


def an_idle_node_does_not_notice_a_restart_of_redis(cluster: Cluster) -> None:
    cluster.wait_until_logins_work()
    cluster.redis.kill()
    cluster.redis.start()
    while redis_cli(cluster.redis, "PING") != "PONG":
        time.sleep(0.05)
    expect(cluster.post(0, cluster.answer()), "accepted", "the first login")


def an_answer_that_expires_on_its_way_to_redis_is_refused(cluster: Cluster) -> None:
    answer = cluster.answer(age=900 + 60 - 3)
    with ThreadPoolExecutor(1) as pool, cluster.redis.frozen():
        post = pool.submit(cluster.post, 0, answer)
        time.sleep(3)
    expect(post.result(), "400 expired", "a login")


def a_full_redis_refuses_logins_and_keeps_its_entries(cluster: Cluster) -> None:
    used, fresh = cluster.answer(), cluster.answer()
    expect(cluster.post(0, used), "accepted", "before")
    redis_cli(cluster.redis, "CONFIG", "SET", "maxmemory", "1")
    start = outcome(cluster.nodes[0], request(cluster.nodes[0].port, "GET", "/saml/login"))
    expect((start, cluster.post(0, fresh)), ("503 store", "503 store"), "while full")
    redis_cli(cluster.redis, "CONFIG", "SET", "maxmemory", "0")
    expect((cluster.post(0, used), cluster.post(0, fresh)), ("400 replay", "accepted"), "afterwards")


def every_key_has_a_version_and_an_expiry(cluster: Cluster) -> None:
    keys = redis_cli(cluster.redis, "KEYS", "*").split()
    kinds = {re.sub("^sealwax:(.*):v[12]:[0-9a-f]{64}$", r"\1", key) for key in keys}
    grouped = {"pending", "arrival", "login", "leaving"}
    expect(kinds, {"replay", *grouped, *(f"{kind}-group" for kind in grouped)}, "kinds of key")
    expect(f"keys={len(keys)},expires={len(keys)}," in redis_cli(cluster.redis, "INFO", "keyspace"), True, "expiry")
    before = set(redis_cli(cluster.redis, "KEYS", "*:replay:*").split())
    started = time.monotonic()
    cluster.post(0, cluster.answer())
    (key,) = set(redis_cli(cluster.redis, "KEYS", "*:replay:*").split()) - before
    # The assertion's lifetime, the skew and the margin.
    shortfall = 900 + 60 + 300 - int(redis_cli(cluster.redis, "TTL", key))
    expect(0 <= shortfall <= time.monotonic() - started + 2, True, f"a life that is {shortfall} s short")


def a_flood_of_requests_stays_within_the_limit(cluster: Cluster) -> None:
    ids = [cluster.start_login()[0] for _ in range(12)]
    expect(redis_cli(cluster.redis, "DBSIZE"), "6", "five requests and their group")
    found = [cluster.post(1, cluster.answer(ids[index])) for index in (0, -1)]
    expect(found, ["400 in-response-to", "accepted"], "the oldest and the newest")


def a_frozen_redis_fails_closed_and_recovers(cluster: Cluster) -> None:
    answer, session = cluster.answer(), {"Cookie": "__Host-sealwax-session=" + "A" * 22}
    with cluster.redis.frozen():
        expect(cluster.post(0, answer), "503 store", "a login")
        expect(
            outcome(cluster.nodes[1], request(cluster.nodes[1].port, "GET", "/", None, session)), "503 store", "page"
        )
    expect("no answer within 2s" in cluster.nodes[0].log.read_text(), True, "the reason in the log")
    cluster.wait_until_logins_work()
    expect(cluster.post(0, cluster.answer()), "accepted", "afterwards")


def a_logout_that_meets_a_frozen_redis_is_answered_and_works_when_retried(cluster: Cluster) -> None:
    session, logout_request = cluster.log_in(), cluster.logout_request()
    with cluster.redis.frozen():
        expect(cluster.log_out(logout_request), "Responder", "while frozen")
    expect((cluster.log_out(logout_request), cluster.is_logged_in(session)), ("Success", False), "the retry")


def a_logout_stores_little_whatever_it_names(cluster: Cluster) -> None:
    logout_request = cluster.logout_request(f"<SessionIndex>{'x' * 1000}</SessionIndex>" * 900)
    expect(cluster.log_out(logout_request), "Success", "the answer")
    sizes = [
        int(redis_cli(cluster.redis, "HSTRLEN", key, "value"))
        for key in redis_cli(cluster.redis, "KEYS", "*:logout:*").split()
    ]
    expect(max(sizes) < 1000, True, f"records of {sizes} bytes")


def a_redis_that_may_forget_is_reported(cluster: Cluster) -> None:
    expect("may forget" in cluster.nodes[0].log.read_text(), False, "a warning with good settings")
    redis_cli(cluster.redis, "CONFIG", "SET", "appendonly", "no", "maxmemory-policy", "allkeys-lru")
    redis_cli(cluster.redis, "CLIENT", "KILL", "TYPE", "normal")
    cluster.start_login()
    found = set(re.findall('may forget.*setting="(.*)"', cluster.nodes[0].log.read_text()))
    expect(found, {"aof_enabled:0", "maxmemory_policy:allkeys-lru"}, "warnings")


def main() -> None:
    with open_lab(sys.argv[1]) as lab:
        usual, small = Cluster(lab), Cluster(lab, PENDING_LIMIT="5", REDIS_TIMEOUT="2")
        for check, cluster in [
            (a_login_crosses_nodes, usual),
            (of_200_posts_at_once_one_is_accepted_also_after_restarts, usual),
            (no_replay_is_accepted_while_redis_is_killed_and_started, usual),
            (an_idle_node_does_not_notice_a_restart_of_redis, usual),
            (an_answer_that_expires_on_its_way_to_redis_is_refused, usual),
            (a_full_redis_refuses_logins_and_keeps_its_entries, usual),
            (every_key_has_a_version_and_an_expiry, usual),
            (a_flood_of_requests_stays_within_the_limit, small),
            (a_frozen_redis_fails_closed_and_recovers, small),
            (a_logout_that_meets_a_frozen_redis_is_answered_and_works_when_retried, small),
            (a_logout_stores_little_whatever_it_names, small),
            (a_redis_that_may_forget_is_reported, small),
        ]:
            check(cluster)
            print(f"ok: {check.__name__.replace('_', ' ')}", flush=True)


if __name__ == "__main__":
    main()
