"""Two application processes on one Redis, and the provider and browser that use them."""

import base64
import re
import subprocess
import time
import zlib
from urllib.parse import parse_qs, urlencode, urlsplit

from peers.sso.servers import IDP_ID, KEYS, Lab, Reply, Server, expect, request


class Cluster:
    def __init__(self, lab: Lab, url: str = "https://app.test", **env: str) -> None:
        self.lab, self.url, self.redis = lab, url, lab.redis()
        self.nodes = [lab.node(url, lab.plain_metadata(), self.redis, 0, **env) for _ in range(2)]

    def answer(self, request_id: str | None = None, age: int = 0) -> bytes:
        options = f"--idp-entity-id {IDP_ID} --sp-entity-id {self.url}/saml/metadata --acs-url {self.url}/saml/acs"
        options += " --format form --name-id alice --attribute uid=alice --sign assertion --lifetime 900"
        options += time.strftime(" --now %Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - age))
        options += f" --request-id {request_id}" if request_id else ""
        command = [str(self.lab.binaries / "sealwax"), "saml", "issue", "--key", str(KEYS / "idp.key")]
        return subprocess.check_output([*command, *options.split()]).strip()

    def logout_request(self, indexes: str = "") -> str:
        """The path and query of a LogoutRequest for alice."""
        xml = f"""<LogoutRequest xmlns="urn:oasis:names:tc:SAML:2.0:protocol" ID="_{time.time_ns()}" Version="2.0"
            xmlns:s="urn:oasis:names:tc:SAML:2.0:assertion" Destination="{self.url}/saml/slo"
            IssueInstant="{time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())}"
            ><s:Issuer>{IDP_ID}</s:Issuer><s:NameID>alice</s:NameID>{indexes}</LogoutRequest>"""
        command = [str(self.lab.binaries / "sealwax"), "sign", "-", "--key", str(KEYS / "idp.key")]
        signed = subprocess.check_output(command, input=xml.encode())
        return "/saml/slo?" + urlencode({"SAMLRequest": base64.b64encode(zlib.compress(signed, wbits=-15))})

    def log_out(self, logout_request: str) -> str:
        """The status that it is answered with."""
        answer = inflated(request(self.nodes[0].port, "GET", logout_request), "SAMLResponse")
        return str(re.findall('status:(.*?)"', answer)[0])

    def log_in(self) -> dict[str, str]:
        """Returns the session's cookie as a header."""
        request_id, browser = self.start_login()
        return self.finish_login(self.answer(request_id), browser)

    def finish_login(self, answer: bytes, browser: str) -> dict[str, str]:
        finish = request(self.nodes[1].port, "POST", "/saml/acs", answer).headers["Location"]
        return {"Cookie": cookie(request(self.nodes[1].port, "GET", finish, headers={"Cookie": browser}))}

    def is_logged_in(self, session: dict[str, str]) -> bool:
        return b"<h1>alice" in request(self.nodes[0].port, "GET", "/account", headers=session).body

    def start_login(self) -> tuple[str, str]:
        """Returns the request's ID and the browser's cookie."""
        reply = request(self.nodes[0].port, "GET", "/saml/login")
        expect(reply.status, 303, "starting a login")
        return re.findall(' ID="(.*?)"', inflated(reply, "SAMLRequest"))[0], cookie(reply)

    def post(self, node: int, answer: bytes) -> str:
        return outcome(self.nodes[node], request(self.nodes[node].port, "POST", "/saml/acs", answer))

    def wait_until_logins_work(self) -> None:
        """Redis refuses commands while it loads its file."""
        deadline = time.monotonic() + 60
        while any(request(node.port, "GET", "/saml/login").status != 303 for node in self.nodes):
            expect(time.monotonic() < deadline, True, "recovery within a minute")
            time.sleep(0.05)


def inflated(reply: Reply, parameter: str) -> str:
    encoded = parse_qs(urlsplit(reply.headers["Location"]).query)[parameter][0]
    return zlib.decompress(base64.b64decode(encoded), -15).decode()


def cookie(reply: Reply) -> str:
    return reply.headers["Set-Cookie"].split(";")[0]


def outcome(node: Server, reply: Reply) -> str:
    """`accepted`, or the status and the code that the log has under the page's reference."""
    if reply.status == 303:
        return "accepted"
    reference = re.findall("<code>(.*)</code>", reply.body.decode())[0]
    code = re.findall(f'reference="{reference}" code="(.*?)"', node.log.read_text())[0]
    return f"{reply.status} {code}"
