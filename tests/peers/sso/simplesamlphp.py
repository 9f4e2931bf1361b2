"""Debian's SimpleSAMLphp as an identity provider, with one user, behind an https front."""

import json
import secrets
import ssl
import subprocess
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import cycle
from pathlib import Path

from peers.sso.servers import IDP_ID, KEYS, Lab, Reply, expect, free_port, request

TLS = KEYS.parents[1] / "axum/tests/tls"
HOME = Path("/usr/share/simplesamlphp")
REDIRECT = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
POST = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST"


@dataclass
class Exchange:
    host: str
    port: int
    method: str
    path: str
    cookies: str
    body: bytes
    reply: Reply
    has_certificate: bool


class Front:
    """Ends TLS, sends each host's requests to its servers in turn, and records them."""

    def __init__(self, lab: Lab, client: Path | None = None) -> None:
        """It asks for the certificate `client`, and records who shows it."""
        self.servers: dict[str, cycle[int]] = {}
        self.exchanges: list[Exchange] = []
        front = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                host = self.headers["Host"].split(":")[0]
                if self.path == "/favicon.ico" or host not in front.servers:
                    return self.send_error(404)
                port, body = next(front.servers[host]), self.rfile.read(int(self.headers["Content-Length"] or 0))
                reply = request(port, self.command, self.path, body or None, dict(self.headers))
                cookies = self.headers["Cookie"] or ""
                shown = bool(self.connection.getpeercert())
                front.exchanges.append(Exchange(host, port, self.command, self.path, cookies, body, reply, shown))
                self.send_response_only(reply.status)
                for name, value in reply.headers.items():
                    if name.lower() not in ("connection", "content-length", "transfer-encoding"):
                        self.send_header(name, value)
                self.send_header("Content-Length", str(len(reply.body)))
                self.end_headers()
                self.wfile.write(reply.body)

            do_POST = do_GET

            def log_message(self, format: str, *args: object) -> None:
                pass

        class Listener(ThreadingHTTPServer):
            request_queue_size = 64

            def handle_error(self, request: object, client_address: object) -> None:
                """A browser drops connections that it opened ahead of need."""

        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(TLS / "server.crt", TLS / "server.key")
        if client:
            context.load_verify_locations(client)
            context.verify_mode = ssl.CERT_OPTIONAL
        listener = Listener(("127.0.0.1", 0), Handler)
        listener.socket = context.wrap_socket(listener.socket, server_side=True, do_handshake_on_connect=False)
        self.port = listener.server_port
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        lab.stack.callback(listener.shutdown)

    def serve(self, host: str, *ports: int) -> None:
        self.servers[host] = cycle(ports)

    def url(self, host: str) -> str:
        return f"https://{host}:{self.port}"

    def last(self, method: str, path: str) -> Exchange:
        return [it for it in self.exchanges if it.method == method and it.path.startswith(path)][-1]


class SimpleSamlPhp:
    def __init__(self, lab: Lab, front: Front | None, host: str = "idp.test", artifacts: bool = False) -> None:
        port = free_port()
        self.url = front.url(host) if front else f"http://{host}:{port}"
        self.folder = lab.folder / f"simplesamlphp-{port}"
        self.applications: dict[str, object] = {}
        self.folder.mkdir()
        config = {
            "baseurlpath": f"{self.url}/",
            "certdir": str(KEYS),
            **dict.fromkeys(["metadatadir", "tempdir", "session.phpsession.savepath"], f"{self.folder}/"),
            "secretsalt": secrets.token_hex(),
            "timezone": "UTC",
            "logging.handler": "errorlog",
            "enable.saml20-idp": True,
            "module.enable": {"exampleauth": True, "core": True, "saml": True},
            "session.cookie.secure": bool(front),
            "session.cookie.samesite": "None" if front else "Lax",
            "trusted.url.domains": None,
        }
        if artifacts:
            config |= {"store.type": "sql", "store.sql.dsn": f"sqlite:{self.folder}/store.sqlite"}
        hosted = {"host": "__DEFAULT__", "privatekey": "idp.key", "certificate": "idp.crt", "auth": "users"}
        in_federation = {"saml20.sendartifact": artifacts, "scope": ["idp.test"]}
        alice = {"uid": "alice", "eduPersonPrincipalName": ["alice@idp.test", "alice@another.test"]}
        hosted_bindings = dict.fromkeys(["SingleSignOnServiceBinding", "SingleLogoutServiceBinding"], (REDIRECT, POST))
        self.write("config", "config", config)
        self.write("authsources", "config", {"users": {"0": "exampleauth:UserPass", "alice:secret": alice}})
        self.write("saml20-idp-hosted", "metadata", {IDP_ID: hosted | hosted_bindings | in_federation})
        (behind_front := self.folder / "https.php").write_text("<?php $_SERVER['HTTPS'] = 'on';" if front else "")
        options = ["-d", f"auto_prepend_file={behind_front}", "-d", "opcache.enable=0"]
        command = ["php", *options, "-S", f"127.0.0.1:{port}", "-t", str(HOME / "www")]
        lab.server("simplesamlphp", command, port, SIMPLESAMLPHP_CONFIG_DIR=str(self.folder))
        if front:
            front.serve(host, port)

        metadata = request(port, "GET", "/saml2/idp/metadata.php")
        expect(metadata.status, 200, "SimpleSAMLphp's metadata")
        self.metadata = self.folder / "metadata.xml"
        self.metadata.write_bytes(metadata.body)

    def register(self, port: int, logout_binding: str, encrypts: bool) -> str:
        """Reads the application's metadata with SimpleSAMLphp's own parser, and returns its entity ID."""
        parse = f"""require '{HOME}/lib/_autoload.php';
            $parser = \\SimpleSAML\\Metadata\\SAMLParser::parseString(file_get_contents('php://stdin'));
            echo json_encode($parser->getMetadata20SP());"""
        xml, env = request(port, "GET", "/saml/metadata").body, f"SIMPLESAMLPHP_CONFIG_DIR={self.folder}"
        entry = json.loads(subprocess.check_output(["env", env, "php", "-r", parse], input=xml))
        entry["SingleLogoutService"] = [it for it in entry["SingleLogoutService"] if it["Binding"] == logout_binding]
        entry |= {"validate.authnrequest": True, "validate.logout": True, "sign.logout": True}
        entry |= {"assertion.encryption": encrypts, "nameid.encryption": encrypts}
        entity_id: str = entry["entityid"]
        self.applications[entity_id] = entry
        self.write("saml20-sp-remote", "metadata", self.applications)
        return entity_id

    def write(self, name: str, variable: str, value: object) -> None:
        path = self.folder / name
        path.with_suffix(".json").write_text(json.dumps(value))
        path.with_suffix(".php").write_text(f"<?php ${variable} = json_decode(file_get_contents('{path}.json'), true);")
