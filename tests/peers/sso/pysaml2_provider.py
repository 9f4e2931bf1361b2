"""pysaml2 as an identity provider. It is a library, so the pages and the sessions are ours, and all SAML is its own."""

import secrets
import threading
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from http.cookies import SimpleCookie
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from saml2 import saml, samlp, sigver, xmldsig
from saml2.config import IdPConfig
from saml2.metadata import create_metadata_string
from saml2.server import Server

from peers.sso.application import Application
from peers.sso.servers import IDP_ID, KEYS, Lab, expect
from peers.sso.simplesamlphp import POST, REDIRECT

Fields = dict[str, str]
Answer = tuple[int, list[tuple[str, str]], str]
SETTINGS = {
    "want_authn_requests_signed": True,
    "sign_response": True,
    "signing_algorithm": xmldsig.SIG_RSA_SHA256,
    "digest_algorithm": xmldsig.DIGEST_SHA256,
    # By default uid is sent under its OID.
    "policy": {"default": {"name_form": saml.NAME_FORMAT_UNSPECIFIED}},
}


@dataclass
class Session:
    service: str
    name_id: saml.NameID


class Pysaml2:
    user, password = "alice", "secret"

    def __init__(self, lab: Lab) -> None:
        self.sessions: dict[str, Session] = {}
        self.waiting_logins: dict[str, tuple[dict[str, Any], str]] = {}
        self.waiting_logouts: set[str] = set()
        self.answers = 0
        provider = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                url, body = urlsplit(self.path), self.rfile.read(int(self.headers["Content-Length"] or 0))
                cookie = SimpleCookie(self.headers["Cookie"] or "").get("session")
                fields, binding = dict(parse_qsl(body.decode() or url.query)), POST if body else REDIRECT
                try:
                    status, headers, page = provider.route(url.path, fields, binding, cookie.value if cookie else "")
                except Exception:  # noqa: BLE001 (the check that gets this page fails, and shows it)
                    status, headers, page = 500, [], traceback.format_exc()
                self.send_response_only(status)
                for name, value in headers:
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(page.encode())

            do_POST = do_GET

        listener = lab.stack.enter_context(HTTPServer(("127.0.0.1", 0), Handler))
        self.port = listener.server_port
        self.url = f"http://127.0.0.1:{self.port}"
        self.logout_url = f"{self.url}/logout"
        self.metadata: bytes = create_metadata_string(None, self.config())
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        lab.stack.callback(listener.shutdown)

    def config(self, application: Application | None = None) -> IdPConfig:
        endpoints = {
            "single_sign_on_service": [(f"{self.url}/sso", binding) for binding in (REDIRECT, POST)],
            "single_logout_service": [(f"{self.url}/slo", binding) for binding in (REDIRECT, POST)],
        }
        settings = {"endpoints": endpoints, **SETTINGS, **(application.settings if application else {})}
        keys = {"key_file": str(KEYS / "idp.key"), "cert_file": str(KEYS / "idp.crt")}
        metadata = {"inline": [application.metadata] if application else []}
        return IdPConfig().load({"entityid": IDP_ID, "service": {"idp": settings}, "metadata": metadata, **keys})

    def register(self, applications: Sequence[Application]) -> None:
        self.servers = {it.entity_id: Server(config=self.config(it)) for it in applications}

    def unsolicited_url(self, application: Application) -> str:
        return f"{self.url}/unsolicited?{urlencode({'service': application.entity_id})}"

    def accepted_logout_answers(self) -> int:
        return self.answers

    def route(self, path: str, fields: Fields, binding: str, cookie: str) -> Answer:
        match path:
            case "/sso":
                server, request = self.read_request("authn_request", fields, binding)
                return self.authenticate(server.response_args(request), fields.get("RelayState", ""), cookie)
            case "/unsolicited":
                service = fields["service"]
                _, acs = self.servers[service].pick_binding("assertion_consumer_service", [POST], entity_id=service)
                return self.authenticate({"sp_entity_id": service, "destination": acs, "in_response_to": None}, "", "")
            case "/password":
                expect((fields["user"], fields["password"]), (self.user, self.password), "the credentials")
                return self.log_in(*self.waiting_logins.pop(fields["login"]))
            case "/logout":
                return self.ask_to_log_out(self.sessions.pop(cookie))
            case "/slo":
                return self.log_out(fields, binding) if "SAMLRequest" in fields else self.take_answer(fields, binding)
        return 404, [], ""

    def server_for(self, kind: str, encoded: str, binding: str) -> Server:
        message = getattr(samlp, f"{kind}_from_string")(Server.unravel(encoded, binding))
        return self.servers[message.issuer.text]

    def read_request(self, kind: str, fields: Fields, binding: str) -> tuple[Server, samlp.RequestAbstractType_]:
        server = self.server_for(kind, fields["SAMLRequest"], binding)
        signed_query = (fields.get(name) for name in ("RelayState", "SigAlg", "Signature"))
        request = getattr(server, f"parse_{kind}")(fields["SAMLRequest"], binding, *signed_query)
        expect(bool(request.verify()), True, f"pysaml2's verdict on our {kind}")
        return server, request.message

    def authenticate(self, arguments: dict[str, Any], relay_state: str, cookie: str) -> Answer:
        if cookie in self.sessions:
            return self.log_in(arguments, relay_state)
        self.waiting_logins[login := secrets.token_hex()] = arguments, relay_state
        form = f"<form action=/password><input name=login value={login}><input name=user><input name=password></form>"
        return 200, [("Content-Type", "text/html")], form

    def log_in(self, arguments: dict[str, Any], relay_state: str) -> Answer:
        server = self.servers[service := arguments["sp_entity_id"]]
        name_id = server.ident.transient_nameid(secrets.token_hex(), service, IDP_ID)
        authn = {"class_ref": saml.AUTHN_PASSWORD}
        response = server.create_authn_response({"uid": [self.user]}, name_id=name_id, authn=authn, **arguments)
        self.sessions[cookie := secrets.token_hex()] = Session(service, name_id)
        status, headers, page = deliver(server, POST, response, arguments["destination"], relay_state, True)
        return status, [*headers, ("Set-Cookie", f"session={cookie}")], page

    def log_out(self, fields: Fields, binding: str) -> Answer:
        server, request = self.read_request("logout_request", fields, binding)
        (cookie,) = (cookie for cookie, session in self.sessions.items() if session.name_id == request.name_id)
        del self.sessions[cookie]
        response = server.create_logout_response(request, [binding], sign=binding == POST)
        destination = server.response_args(request, [binding])["destination"]
        return deliver(server, binding, response, destination, fields.get("RelayState", ""), True)

    def ask_to_log_out(self, session: Session) -> Answer:
        server, service = self.servers[session.service], session.service
        first = server.metadata[service]["spsso_descriptor"][0]["single_logout_service"][0]
        binding, url = first["binding"], first["location"]
        request_id, request = server.create_logout_request(url, service, name_id=session.name_id, sign=binding == POST)
        self.waiting_logouts.add(request_id)
        return deliver(server, binding, request, url, "state / ö", False)

    def take_answer(self, fields: Fields, binding: str) -> Answer:
        server = self.server_for("logout_response", fields["SAMLResponse"], binding)
        answer = server.parse_logout_request_response(fields["SAMLResponse"], binding)
        expect((bool(answer.verify()), fields["RelayState"]), (True, "state / ö"), "pysaml2's verdict on our answer")
        # It checks an XML signature only if there is one, and leaves a query's to its caller.
        if binding == POST:
            expect(answer.response.signature is not None, True, "a signature")
        else:
            ((_, certificate),) = server.metadata.certs(answer.issuer(), "spsso", "signing")
            expect(sigver.verify_redirect_signature(fields, server.sec.sec_backend, certificate), True, "the signature")
        self.waiting_logouts.remove(answer.in_response_to)
        self.answers += 1
        return 200, [], "logged out"


def deliver(server: Server, binding: str, message: object, url: str, relay_state: str, is_response: bool) -> Answer:
    sent = server.apply_binding(binding, str(message), url, relay_state, is_response, sign=binding == REDIRECT)
    return (200, sent["headers"], sent["data"]) if binding == POST else (303, sent["headers"], "")
