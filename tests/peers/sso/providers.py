"""Logs in and out through sealwax-axum with pysaml2 and with LemonLDAP::NG as the identity provider.

Usage: tests/peers/run sso/providers TARGET_DIR LEMONLDAP_DIR
"""

import re
import sys
from pathlib import Path

from peers.sso.application import Application
from peers.sso.lemonldap import LemonLdap
from peers.sso.pysaml2_provider import Pysaml2
from peers.sso.servers import Lab, expect, open_lab
from peers.sso.visitor import Message, Page, Visitor


def passed(app: Application, what: str) -> None:
    print(f"ok: {type(app.provider).__name__}, {app.method}: {what}", flush=True)


def type_password(app: Application, url: str) -> tuple[Visitor, Page]:
    visitor = Visitor((app.port, app.provider.port))
    page = visitor.open(url)
    if not (form := page.form_with("password")):
        raise AssertionError(f"no password is asked for at {page.url}:\n{page.text}")
    return visitor, visitor.open(form[0], form[1] | {"user": app.provider.user, "password": app.provider.password})


def shows(page: Page, heading: str) -> None:
    expect(re.findall("<h1>(.*)</h1>", page.text), [heading], f"the heading of {page.url[:80]} in\n{page.text}\n")


def carried(messages: list[Message], method: str, *names: str) -> None:
    found = [(re.findall(r"<(?:\w+:)?(\w+)", it.xml)[0], it.method, it.is_signed) for it in messages]
    expect(found, [(name, method, True) for name in names], "the messages, their methods and whether they are signed")


def log_in(app: Application) -> Visitor:
    visitor, page = type_password(app, f"{app.url}/account?tab=1")
    shows(page, app.provider.user)
    expect(page.url, f"{app.url}/account?tab=1", "the page after login")
    carried(visitor.carried[:1], app.method, "AuthnRequest")
    return visitor


def both_sessions_ended(app: Application, kept: Visitor) -> None:
    shows(kept.open(app.url), "out")
    expect(kept.open(f"{app.url}/account").form_with("password") is not None, True, "the provider asks for a password")


def single_sign_on(app: Application) -> None:
    """Also shows that `both_sessions_ended` can tell the difference."""
    kept = log_in(app).copy()
    shows(kept.open(app.url), "in")
    del kept.cookies[app.port]
    shows(kept.open(f"{app.url}/account"), app.provider.user)
    passed(app, "login with a signed request, and another on the provider's session")


def logout_from_our_side(app: Application) -> None:
    visitor = log_in(app).copy()
    kept = visitor.copy()
    shows(visitor.open(f"{app.url}/saml/logout", {}), "out")
    carried(visitor.carried, app.method, "LogoutRequest", "LogoutResponse")
    event = app.last_event()
    expect("the provider confirmed a logout" in event and "is_partial=false" in event, True, event)
    both_sessions_ended(app, kept)
    passed(app, "logout from our side")


def logout_from_their_side(app: Application) -> None:
    visitor = log_in(app).copy()
    kept, answers = visitor.copy(), app.provider.accepted_logout_answers()
    page = visitor.open(app.provider.logout_url)
    expect(page.status, 200, page.text)
    carried(visitor.carried, app.method, "LogoutRequest", "LogoutResponse")
    expect("status:Success" in visitor.carried[-1].xml, True, visitor.carried[-1].xml)
    expect(app.provider.accepted_logout_answers(), answers + 1, "the answers that the provider accepted")
    both_sessions_ended(app, kept)
    passed(app, "logout from the provider's side")


def replays(app: Application) -> None:
    unsolicited, page = type_password(app, app.provider.unsolicited_url(app))
    shows(page, "in")
    cases = [(unsolicited, "replay", "used before"), (log_in(app), "in-response-to", "not pending")]
    for visitor, code, reason in cases:
        response = visitor.carried[-1]
        for again in (visitor, Visitor(visitor.ports)):
            expect(again.open(response.url, response.fields).status, 400, "a replay")
            app.expect_refusal(code, reason)
        shows(again.open(app.url), "out")
    passed(app, "a login started at the provider; neither kind of response can be used twice")


def in_and_out(app: Application) -> None:
    single_sign_on(app)
    logout_from_our_side(app)
    logout_from_their_side(app)


def refused(app: Application, code: str, reason: str) -> None:
    visitor, page = type_password(app, f"{app.url}/account")
    expect((page.url, page.status), (f"{app.url}/saml/acs", 400), page.text)
    app.expect_refusal(code, reason)
    shows(visitor.open(app.url), "out")
    passed(app, f"{reason} is refused as {code}")


def encrypted_assertion(app: Application) -> None:
    xml = log_in(app).carried[-1].xml
    algorithms = re.findall(r'EncryptionMethod Algorithm="[^"]*#([^"]*)"', xml)
    expect(("EncryptedAssertion" in xml, algorithms), (True, ["aes128-cbc", "rsa-oaep-mgf1p"]), "the encryption")
    passed(app, "an encrypted assertion")
    logout_from_our_side(app)
    logout_from_their_side(app)


def logout_of_another_name(app: Application) -> None:
    """Told to encrypt NameIDs, LemonLDAP::NG logs out a name and a session index that it never sent.

    docs/sso.md warns of that setting for as long as this holds.
    """
    visitor = log_in(app)
    visitor.open(app.provider.logout_url)
    response, logout = (it.xml for it in visitor.carried[1:3])
    expect(("EncryptedID" in response, "EncryptedID" in logout), (False, True), "where the NameID is encrypted")
    (index,) = re.findall('SessionIndex="([^"]*)"', response)
    expect(index in logout, False, "the login's session index in the LogoutRequest")
    expect("matches no login" in app.last_event(), True, app.last_event())
    passed(app, "its faulty logout with an encrypted NameID is logged")


def with_pysaml2(lab: Lab) -> None:
    provider = Pysaml2(lab)
    usual, posted = Application(lab, provider), Application(lab, provider, "POST")
    encrypted = Application(lab, provider, settings={"encrypt_assertion": True})
    default_hash = Application(lab, provider, settings={"signing_algorithm": None, "digest_algorithm": None})
    provider.register([usual, posted, encrypted, default_hash])
    in_and_out(usual)
    in_and_out(posted)
    replays(usual)
    refused(encrypted, "unsupported-algorithm", "tripledes-cbc")
    refused(default_hash, "weak-algorithm", "sha1")


def with_lemonldap(lab: Lab, packages: Path) -> None:
    provider = LemonLdap(lab, packages)
    usual, posted = Application(lab, provider), Application(lab, provider, "POST")
    encrypted = Application(lab, provider, settings={"EncryptionMode": "assertion"}, ENCRYPTED="1")
    hidden_name = Application(lab, provider, settings={"EncryptionMode": "nameid"})
    provider.register([usual, posted, encrypted, hidden_name])
    in_and_out(usual)
    in_and_out(posted)
    replays(usual)
    encrypted_assertion(encrypted)
    logout_of_another_name(hidden_name)


def main() -> None:
    with open_lab(sys.argv[1]) as lab:
        with_pysaml2(lab)
    with open_lab(sys.argv[1]) as lab:
        with_lemonldap(lab, Path(sys.argv[2]).resolve())


if __name__ == "__main__":
    main()
