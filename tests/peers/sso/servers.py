"""The servers and the plain HTTP client of the checks here. Everything listens on 127.0.0.1."""

import http.client
import os
import signal
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

KEYS = Path(__file__).resolve().parents[2] / "keys"
IDP_ID = "https://idp.test/metadata"


def expect(found: object, expected: object, what: str) -> None:
    if found != expected:
        raise AssertionError(f"{what}: expected {expected!r}, found {found!r}")


def certificate(name: str) -> str:
    return "".join(line for line in (KEYS / f"{name}.crt").read_text().splitlines() if "-----" not in line)


_ports: set[int] = set()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port: int = probe.getsockname()[1]
    if port in _ports:
        return free_port()
    _ports.add(port)
    return port


class Server:
    def __init__(self, command: Sequence[str | Path], port: int, log: Path, env: Mapping[str, str]) -> None:
        self.command, self.port, self.log, self.env = command, port, log, env
        self.start()

    def start(self) -> None:
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, env={**os.environ, **self.env})
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.02)
        self.kill()
        raise AssertionError(f"{self.command[0]} did not start:\n{self.log.read_text()}")

    def kill(self) -> None:
        """With no chance to save anything."""
        self.process.kill()
        self.process.wait()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


@dataclass
class Lab:
    """Starts servers, and stops them at the end."""

    binaries: Path
    folder: Path
    stack: ExitStack

    def server(self, name: str, command: Sequence[str | Path], port: int, **env: str) -> Server:
        server = Server(command, port, self.folder / f"{name}-{port}.log", env)
        self.stack.callback(server.kill)
        return server

    def redis(self) -> Server:
        """With the settings that docs/axum.md asks for."""
        port = free_port()
        (folder := self.folder / f"redis-{port}").mkdir()
        settings = f"--bind 127.0.0.1 --port {port} --appendonly yes --appendfsync always --maxmemory-policy noeviction"
        return self.server("redis", ["redis-server", *settings.split(), "--save", "", "--dir", folder], port)

    def node(self, url: str, metadata: Path, redis: Server | None, port: int = 0, **env: str) -> Server:
        port = port or free_port()
        env |= {"APP_URL": url, "PORT": str(port), "KEYS": str(KEYS), "IDP_METADATA": str(metadata), "IDP_ID": IDP_ID}
        if redis:
            env = {"REDIS_URL": f"redis://127.0.0.1:{redis.port}", "REDIS_TIMEOUT": "20"} | env
        return self.server("node", [self.binaries / "examples/sso-node"], port, **env)

    def plain_metadata(self) -> Path:
        """For checks that sign the provider's answers themselves."""
        path = self.folder / "plain-metadata.xml"
        path.write_text(f"""<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="{IDP_ID}">
            <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
            <KeyDescriptor><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data>
            <X509Certificate>{certificate("idp")}</X509Certificate></X509Data></KeyInfo></KeyDescriptor>
            <SingleLogoutService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
            Location="https://idp.test/slo"/>
            <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
            Location="https://idp.test/sso"/></IDPSSODescriptor></EntityDescriptor>""")
        return path


@contextmanager
def open_lab(binaries: str) -> Iterator[Lab]:
    with TemporaryDirectory() as folder, ExitStack() as stack:
        try:
            yield Lab(Path(binaries).resolve(), Path(folder), stack)
        except Exception:
            for log in sorted(Path(folder).glob("*.log")):
                print(f"--- {log.name}", *(line[:300] for line in log.read_text().splitlines()[-12:]), sep="\n")
            raise


def redis_cli(redis: Server, *command: str) -> str:
    return subprocess.check_output(["redis-cli", "-p", str(redis.port), *command], text=True).strip()


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes


def request(port: int, method: str, path: str, body: bytes | None = None, headers: Mapping[str, str] = {}) -> Reply:
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read())
    finally:
        connection.close()
