"""As much of a browser as single sign-on needs: cookies, redirects, forms that submit themselves, and frames."""

import base64
import zlib
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from html.parser import HTMLParser
from http.cookies import SimpleCookie
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from peers.sso.servers import Reply, expect, request


class Page(HTMLParser):
    def __init__(self, url: str, reply: Reply) -> None:
        super().__init__()
        self.url, self.status, self.text = url, reply.status, reply.body.decode(errors="replace")
        self.forms: list[tuple[str, dict[str, str]]] = []
        self.frames: list[str] = []
        if reply.headers.get_content_type() == "text/html":
            self.feed(self.text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        if tag == "form":
            self.forms.append((urljoin(self.url, values.get("action", "")), {}))
        elif tag == "input" and "name" in values and self.forms:
            self.forms[-1][1][values["name"]] = values.get("value", "")
        elif tag == "iframe":
            self.frames.append(urljoin(self.url, values["src"]))

    def form_with(self, *names: str) -> tuple[str, dict[str, str]] | None:
        return next((form for form in self.forms if form[1].keys() & names), None)


@dataclass
class Message:
    """A SAML message that the visitor carried."""

    method: str
    url: str
    fields: dict[str, str]

    @property
    def xml(self) -> str:
        data = base64.b64decode(self.fields.get("SAMLRequest") or self.fields["SAMLResponse"])
        return (zlib.decompress(data, wbits=-15) if self.method == "GET" else data).decode()

    @property
    def is_signed(self) -> bool:
        return "Signature" in self.fields or "SignatureValue>" in self.xml


@dataclass
class Visitor:
    """Goes only to `ports` of 127.0.0.1, and keeps the cookies of each apart, as if they were different sites."""

    ports: tuple[int, ...]
    cookies: dict[int, dict[str, str]] = field(default_factory=dict)
    carried: list[Message] = field(default_factory=list)

    def copy(self) -> "Visitor":
        """Its cookies outlive a logout, and so show whether the server ended the session."""
        return Visitor(self.ports, deepcopy(self.cookies))

    def open(self, url: str, form: Mapping[str, str] | None = None) -> Page:
        for _ in range(20):
            reply = self.send(url, form)
            page = Page(url, reply)
            if reply.status in (302, 303):
                url, form = urljoin(url, reply.headers["Location"]), None
            elif posted := page.form_with("SAMLRequest", "SAMLResponse"):
                url, form = posted
            else:
                for frame in page.frames:
                    self.open(frame)
                return page
        raise AssertionError(f"a loop at {url}")

    def send(self, url: str, form: Mapping[str, str] | None = None) -> Reply:
        parts = urlsplit(url)
        port, method = parts.port or 0, "GET" if form is None else "POST"
        expect((parts.scheme, parts.hostname, port in self.ports), ("http", "127.0.0.1", True), f"the server of {url}")
        fields = dict(parse_qsl(parts.query) if form is None else form)
        if fields.keys() & {"SAMLRequest", "SAMLResponse"}:
            self.carried.append(Message(method, url, fields))

        jar = self.cookies.setdefault(port, {})
        headers = {"Accept": "text/html", "Cookie": "; ".join(f"{name}={value}" for name, value in jar.items())}
        if form is not None:
            headers |= {"Content-Type": "application/x-www-form-urlencoded", "Origin": f"http://{parts.netloc}"}
        path = parts._replace(scheme="", netloc="", fragment="").geturl() or "/"
        reply = request(port, method, path, None if form is None else urlencode(form).encode(), headers)
        for header in reply.headers.get_all("Set-Cookie", []):
            for name, cookie in SimpleCookie(header).items():
                jar[name] = cookie.coded_value
                if not cookie.value or cookie["max-age"] == "0":
                    del jar[name]
        return reply
