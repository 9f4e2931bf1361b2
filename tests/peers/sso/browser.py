"""Headless Chromium logs in and out through SimpleSAMLphp, on another site, and through the example.

Usage: tests/peers/run sso/browser TARGET_DIR
"""

import base64
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import parse_qs, urlencode

from playwright.sync_api import Browser, Page, sync_playwright
from playwright.sync_api import expect as eventually

from peers.sso.servers import Lab, expect, free_port, open_lab
from peers.sso.simplesamlphp import POST, REDIRECT, Front, SimpleSamlPhp

PATIENCE_MS = 60_000
FLAGS = [
    "--host-resolver-rules=MAP *.test 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-gpu",
    "--disable-quic",
]


@dataclass
class App:
    url: str
    entity_id: str


@dataclass
class Scene:
    browser: Browser
    front: Front
    idp: SimpleSamlPhp

    @contextmanager
    def page(self, what: str = "", scripts: bool = True) -> Iterator[Page]:
        """In a browser profile of its own."""
        with self.browser.new_context(ignore_https_errors=True, java_script_enabled=scripts) as context:
            context.set_default_timeout(PATIENCE_MS)
            yield context.new_page()
        if what:
            print(f"ok: {what}", flush=True)


def shows(page: Page, heading: str) -> None:
    eventually(page.get_by_role("heading", name=heading, exact=True)).to_be_visible(timeout=PATIENCE_MS)


def type_password(page: Page) -> None:
    page.fill("#username", "alice")
    page.fill("#password", "secret")
    page.press("#password", "Enter")


def log_in(page: Page, app: App) -> None:
    page.goto(f"{app.url}/account?tab=1", wait_until="commit")
    type_password(page)
    shows(page, "alice")
    expect(page.url, f"{app.url}/account?tab=1", "the page after login")


def log_out(page: Page, app: App) -> None:
    page.get_by_role("button", name="Log out").click()
    shows(page, "out")
    expect([it for it in page.context.cookies(app.url) if "session" in it["name"]], [], "session cookies")
    page.goto(f"{app.url}/account", wait_until="commit")
    eventually(page.locator("#password")).to_be_visible(timeout=PATIENCE_MS)


def posted_response(front: Front) -> bytes:
    return base64.b64decode(parse_qs(front.last("POST", "/saml/acs").body.decode())["SAMLResponse"][0])


def started_at_the_application(scene: Scene, app: App) -> None:
    with scene.page("login with a signed request across two nodes, and logout") as page:
        log_in(page, app)
        steps = [("GET", "/saml/login"), ("POST", "/saml/acs"), ("GET", "/saml/finish")]
        start, post, finish = (scene.front.last(*step) for step in steps)
        expect("&Signature=" in start.reply.headers["Location"], True, "a signed request")
        expect(start.port != post.port != finish.port, True, "each step on another node")
        # An explicit SameSite=Lax has no two-minute exception, which this confirms.
        expect(post.cookies, "", "cookies on the cross-site POST")
        cookies = page.context.cookies(app.url)
        found = {(it["name"][:7], it["sameSite"], it["secure"], it["httpOnly"]) for it in cookies}
        expect((len(cookies), found), (2, {("__Host-", "Lax", True, True)}), "cookies")
        log_out(page, app)
        expect(scene.front.last("GET", "/saml/slo?SAMLResponse").reply.status, 303, "the LogoutResponse")


def started_at_the_provider(scene: Scene, app: App, logout_method: str) -> None:
    with scene.page(f"login and logout started at the provider, logout by {logout_method}") as page:
        query = urlencode({"spentityid": app.entity_id, "RelayState": "/account"})
        page.goto(f"{scene.idp.url}/saml2/idp/SSOService.php?{query}")
        type_password(page)
        shows(page, "alice")
        page.goto(f"{scene.idp.url}/saml2/idp/initSLO.php?{urlencode({'RelayState': app.url})}", wait_until="commit")
        shows(page, "out")
        logout = scene.front.last(logout_method, "/saml/slo")
        expect(b"SAMLRequest" in logout.path.encode() + logout.body, True, "a LogoutRequest")
        expect(logout.cookies == "", logout_method == "POST", "no cookies with a posted LogoutRequest")


def in_two_tabs(scene: Scene, app: App) -> None:
    with scene.page("two tabs, finished in reverse order") as first:
        tabs = [first, first.context.new_page()]
        for index, tab in enumerate(tabs):
            tab.goto(f"{app.url}/account?tab={index}")
        for index, tab in reversed(list(enumerate(tabs))):
            tab.bring_to_front()
            type_password(tab)
            shows(tab, "alice")
            expect(tab.url, f"{app.url}/account?tab={index}", "the tab's own page")


def in_another_browser(scene: Scene, app: App) -> None:
    with scene.page("a login that another browser started is refused") as page, scene.page() as starter:
        starter.goto(f"{app.url}/account")
        page.goto(scene.front.last("GET", "/saml/login").reply.headers["Location"])
        type_password(page)
        shows(page, "That did not work")
        expect(scene.front.last("GET", "/saml/finish").reply.status, 400, "the last step")
        page.goto(app.url)
        shows(page, "out")


def posted_and_encrypted(scene: Scene, app: App) -> None:
    with scene.page("a form that submits itself under its policy, an encrypted assertion, a posted logout") as page:
        log_in(page, app)
        policy = scene.front.last("GET", "/saml/login").reply.headers["Content-Security-Policy"]
        expect(policy.startswith("default-src 'none'; script-src 'sha256-"), True, policy)
        xml = posted_response(scene.front)
        expect((b"EncryptedAssertion" in xml, b"alice" in xml), (True, False), "encryption")
        log_out(page, app)
        expect(scene.front.last("POST", "/saml/slo").reply.status, 303, "the LogoutResponse")


def without_scripts(scene: Scene, app: App) -> None:
    with scene.page("the form works with scripts off", scripts=False) as page:
        page.goto(f"{app.url}/account")
        expect(page.url.startswith(f"{app.url}/saml/login"), True, "a form that waits")
        page.get_by_role("button", name="Continue").click()
        type_password(page)
        page.locator("noscript button").click()
        shows(page, "alice")


def on_plain_http(scene: Scene, app: App) -> None:
    with scene.page("a development host on plain http") as page:
        log_in(page, app)
        log_out(page, app)


def the_example(scene: Scene, lab: Lab) -> None:
    port = free_port()
    lab.server("example", [lab.binaries / "sso-demo", str(port), "0"], port)
    with scene.page("the example") as page:
        page.goto(f"http://127.0.0.1:{port}/")
        page.get_by_role("link", name="Your account").click()
        page.get_by_label("Name").fill("<b>ö&")
        page.get_by_role("button", name="Log in").click()
        shows(page, "Hello, <b>ö&")
        page.get_by_role("button", name="Log out").click()
        shows(page, "You are not logged in")


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    with open_lab(sys.argv[1]) as lab, sync_playwright() as playwright:
        front, redis = Front(lab), lab.redis()
        idp = SimpleSamlPhp(lab, front)

        def deploy(host: str, logout_binding: str, **env: str) -> App:
            ports = [lab.node(front.url(host), idp.metadata, redis, 0, **env).port for _ in range(2)]
            front.serve(host, *ports)
            return App(front.url(host), idp.register(ports[0], logout_binding, "ENCRYPTED" in env))

        usual, posted = deploy("app.test", REDIRECT), deploy("post.test", POST, POST_REQUESTS="1", ENCRYPTED="1")
        # Chromium would stop to warn of a form that goes from https to http.
        plain_idp, port = SimpleSamlPhp(lab, None), free_port()
        lab.node(f"http://plain.test:{port}", plain_idp.metadata, None, port)
        plain = App(f"http://plain.test:{port}", plain_idp.register(port, REDIRECT, False))

        scene = Scene(playwright.chromium.launch(executable_path=chromium, args=FLAGS), front, idp)
        started_at_the_application(scene, usual)
        started_at_the_provider(scene, usual, "GET")
        started_at_the_provider(scene, posted, "POST")
        in_two_tabs(scene, usual)
        in_another_browser(scene, usual)
        posted_and_encrypted(scene, posted)
        without_scripts(scene, posted)
        on_plain_http(scene, plain)
        the_example(scene, lab)


if __name__ == "__main__":
    main()
