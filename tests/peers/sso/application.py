"""An sso-node as a live provider meets it."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

from lxml import etree

from peers.sso.servers import Lab, expect, free_port, request
from peers.sso.simplesamlphp import REDIRECT


class Provider(Protocol):
    port: int
    metadata: bytes
    user: str
    password: str
    logout_url: str

    def register(self, applications: Sequence["Application"]) -> None: ...

    def unsolicited_url(self, application: "Application") -> str: ...

    def accepted_logout_answers(self) -> int: ...


def without_logout_by_redirect(metadata: bytes) -> bytes:
    """Each side prefers Redirect, and posts only if the other leaves it no choice."""
    root = etree.fromstring(metadata)
    for role in root:
        for endpoint in role.findall(f"{{*}}SingleLogoutService[@Binding='{REDIRECT}']"):
            role.remove(endpoint)
    return etree.tostring(root)


class Application:
    def __init__(
        self, lab: Lab, provider: Provider, method: str = "GET", settings: Mapping[str, object] = {}, **env: str
    ) -> None:
        """`method` carries the requests and logout messages. `settings` are the provider's, for this application."""
        self.provider, self.method, self.settings, self.port = provider, method, settings, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.entity_id = f"{self.url}/saml/metadata"
        narrow = without_logout_by_redirect if method == "POST" else bytes
        if method == "POST":
            env["POST_REQUESTS"] = "1"
        (theirs := lab.folder / f"provider-{self.port}.xml").write_bytes(narrow(provider.metadata))
        self.log: Path = lab.node(self.url, theirs, None, self.port, NO_COLOR="1", **env).log
        ours = request(self.port, "GET", "/saml/metadata")
        expect(ours.status, 200, "our metadata")
        self.metadata = narrow(ours.body).decode()

    def last_event(self) -> str:
        return self.log.read_text().splitlines()[-1]

    def expect_refusal(self, code: str, reason: str) -> None:
        event = self.last_event()
        expect(re.findall(r'code="([^"]*)"', event), [code], event)
        expect(reason in event, True, f"{reason!r} in {event}")
