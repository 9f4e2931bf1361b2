"""Application processes with tenants on one PostgreSQL, and the provider and browser that use them."""

import json
import re
import secrets
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from peers.sso.cluster_nodes import cookie, inflated, outcome
from peers.sso.servers import IDP_ID, KEYS, Lab, Reply, Server, expect, free_port, request

PATTERN = "https://{tenant}.example.com"
REFRESH = 1


class Database:
    def __init__(self, lab: Lab) -> None:
        self.folder = lab.stack.enter_context(TemporaryDirectory())
        lab.stack.callback(self.run, "stop")
        self.url = self.run("start")

    def run(self, action: str) -> str:
        return subprocess.check_output([Path(__file__).parents[1] / "postgres", action, self.folder], text=True).strip()

    def sql(self, statement: str) -> None:
        subprocess.run(["psql", "-qX", "-v", "ON_ERROR_STOP=1", self.url], input=statement, text=True, check=True)


def new_settings(lab: Lab) -> str:
    metadata = {"xml": lab.plain_metadata().read_text()}
    provider = {"entity_id": IDP_ID, "metadata": metadata, "options": {"allows_unsolicited": True}}
    return json.dumps({"v1": {"id": secrets.token_hex(16), "epoch": 0, "provider": provider}})


def send(node: Server, tenant: str, path: str, form: bytes | None = None, cookies: str = "") -> Reply:
    headers = {"Host": f"{tenant}.example.com", "Cookie": cookies}
    return request(node.port, "GET" if form is None else "POST", path, form, headers)


def start_login(node: Server, tenant: str) -> tuple[str, str]:
    """Returns the request's ID and the browser's cookie."""
    reply = send(node, tenant, "/saml/login")
    expect(reply.status, 303, "starting a login")
    return re.findall(' ID="(.*?)"', inflated(reply, "SAMLRequest"))[0], cookie(reply)


def answer(lab: Lab, tenant: str, request_id: str | None = None) -> bytes:
    url = PATTERN.format(tenant=tenant)
    options = f"--idp-entity-id {IDP_ID} --sp-entity-id {url}/saml/metadata --acs-url {url}/saml/acs"
    options += " --format form --name-id alice --sign assertion --lifetime 900"
    options += f" --request-id {request_id}" if request_id else ""
    command = [str(lab.binaries / "sealwax"), "saml", "issue", "--key", str(KEYS / "idp.key")]
    return subprocess.check_output([*command, *options.split()]).strip()


def log_in(first: Server, second: Server, tenant: str, form: bytes, browser: str = "") -> tuple[str, str]:
    """Posts to one node and finishes on another. Returns `accepted` and the session's cookie, or the refusal."""
    posted = send(first, tenant, "/saml/acs", form)
    if posted.status != 303:
        return outcome(first, posted), ""
    finished = send(second, tenant, posted.headers["Location"], cookies=browser or cookie(posted))
    return outcome(second, finished), cookie(finished) if finished.status == 303 else ""


class Cluster:
    """Its tenants' settings are in files, so that only the store fails with the database."""

    def __init__(self, lab: Lab) -> None:
        self.lab, self.database, self.rows = lab, Database(lab), lab.folder / "rows"
        self.rows.mkdir()
        for tenant in ("acme", "twin"):
            self.save(tenant, new_settings(lab))
        env = {"PATTERN": PATTERN, "ROWS": str(self.rows), "DATABASE_URL": self.database.url, "REFRESH": str(REFRESH)}
        command = [lab.binaries / "examples/tenants-node"]
        self.nodes = [lab.server("node", command, port, PORT=str(port), **env) for port in (free_port(), free_port())]

    def save(self, tenant: str, settings: str) -> None:
        (draft := self.rows / "_draft").write_text(settings)
        draft.replace(self.rows / tenant)

    def log_in(self, node: int, tenant: str, form: bytes, browser: str = "") -> tuple[str, str]:
        return log_in(self.nodes[node], self.nodes[1 - node], tenant, form, browser)

    def who(self, tenant: str, session: str) -> list[str]:
        """On each node, the tenant of the session's user, or the refusal."""
        replies = [(node, send(node, tenant, "/", cookies=session)) for node in self.nodes]
        return [reply.body.decode() if reply.status == 200 else outcome(node, reply) for node, reply in replies]

    def wait_until_logins_work(self) -> None:
        deadline = time.monotonic() + 60
        while any(send(node, it, "/saml/login").status != 303 for node in self.nodes for it in ("acme", "twin")):
            expect(time.monotonic() < deadline, True, "recovery within a minute")
            time.sleep(0.05)
