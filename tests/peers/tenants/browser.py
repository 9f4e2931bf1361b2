"""Headless Chromium goes through the whole story of the example with tenants.

Usage: tests/peers/run tenants/browser TARGET_DIR [FOLDER_FOR_SCREENSHOTS]
"""

import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright
from playwright.sync_api import expect as eventually

from peers.sso.browser import FLAGS, PATIENCE_MS, shows
from peers.sso.servers import expect, free_port, open_lab, request


@dataclass
class Story:
    browser: Browser
    port: int
    provider_port: int
    screenshots: Path | None

    def __post_init__(self) -> None:
        self.url, self.provider_url = f"http://127.0.0.1:{self.port}", f"http://localhost:{self.provider_port}"
        self.admin, self.rival, self.user = self.person(), self.person(), self.person()

    def person(self) -> Page:
        context = self.browser.new_context(viewport={"width": 1080, "height": 600})
        context.set_default_timeout(PATIENCE_MS)
        return context.new_page()

    def shoot(self, page: Page, name: str) -> None:
        if self.screenshots:
            page.screenshot(path=self.screenshots / f"{name}.png", full_page=True)

    def sign_up(self, page: Page, name: str, domain: str) -> None:
        page.goto(self.url)
        submit(page, "Sign up", {"Short name": name, "Email domain": domain})

    def register(self, page: Page) -> None:
        """Copies our two values to the provider."""
        ours = {label: selected(page, label) for label in ("Entity ID", "ACS URL")}
        with page.expect_popup() as popup:
            page.get_by_role("link", name="the test provider").click()
        submit(popup.value, "Register", ours)
        says(popup.value, f"Registered {ours['Entity ID']}")
        self.shoot(popup.value, "provider")
        popup.value.close()

    def log_in(self, typed: str, at_provider: str = "") -> None:
        self.user.goto(self.url)
        submit(self.user, "Continue", {"Work email": typed})
        shows(self.user, "Log in")
        expect(self.user.url.startswith(f"{self.provider_url}/sso?"), True, "the provider's page")
        submit(self.user, "Log in", {"Email": at_provider or typed})


def submit(page: Page, button: str, fields: dict[str, str]) -> None:
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_role("button", name=button).click()


def says(page: Page, text: str) -> None:
    eventually(page.get_by_text(text).first).to_be_visible(timeout=PATIENCE_MS)


def value(page: Page, label: str) -> str:
    return page.locator(f"dt:text-is('{label}') + dd").inner_text()


def selected(page: Page, label: str) -> str:
    page.locator(f"dt:text-is('{label}') + dd code").click()
    return str(page.evaluate("getSelection().toString()"))


def upload(page: Page, xml: bytes) -> None:
    page.get_by_label("Or a metadata file").set_input_files({"name": "idp.xml", "mimeType": "text/xml", "buffer": xml})
    page.get_by_role("button", name="Upload").click()


def run_test_login(page: Page, email: str, mistake: str = "none") -> None:
    page.get_by_role("button", name="Run a test login").click()
    page.get_by_label("Make a mistake").select_option(mistake)
    submit(page, "Log in", {"Email": email})


def an_administrator_signs_up_and_copies_our_values_before_there_is_a_provider(story: Story) -> None:
    story.admin.goto(story.url)
    story.shoot(story.admin, "welcome")
    story.sign_up(story.admin, "acme", "Acme.example")
    shows(story.admin, "Single sign-on for acme")
    eventually(story.admin.get_by_role("button", name="Run a test login")).to_be_disabled()
    ours = request(story.port, "GET", "/t/acme/saml/metadata").body.decode()
    expect([f'"{value(story.admin, it)}"' in ours for it in ("Entity ID", "ACS URL")], [True] * 2, "our metadata")
    story.shoot(story.admin, "empty")
    story.register(story.admin)


def a_pasted_url_shows_the_keys_and_their_expiry(story: Story) -> None:
    page = story.admin
    # The example may fetch only from the test provider's port. This is its own.
    for url in (f"{story.url}/t/acme/saml/metadata", f"{story.provider_url}/style.css"):
        submit(page, "Fetch", {"Metadata URL": url})
        says(page, "That metadata cannot be used")
    submit(page, "Fetch", {"Metadata URL": f"{story.provider_url}/metadata"})
    shows(page, "Your provider")
    expect(value(page, "Provider"), story.provider_url, "the entity ID")
    eventually(page.get_by_role("row").nth(1)).to_have_text(re.compile(r"RSA-2048.*\d{4}-\d\d-\d\d, in \d+ days"))


def a_failed_test_login_shows_its_cause_and_remedy(story: Story) -> None:
    page = story.admin
    for email, mistake, code, cause, remedy in [
        ("a@acme.example", "key", "untrusted-signature", "trusted", "metadata"),
        ("a@acme.example", "clock", "not-yet-valid", "valid", "clock"),
        ("a@other.example", "none", "forbidden", '"other.example"', "have the provider send"),
    ]:
        run_test_login(page, email, mistake)
        says(page, f"The test login failed ({code})")
        story.shoot(page, code)
        found = value(page, "Cause"), value(page, "Remedy")
        expect((cause in found[0], remedy in found[1]), (True, True), f"{found}")
    run_test_login(page, "a@acme.example")
    says(page, "The test login worked")
    story.shoot(page, "passed")


def a_user_types_an_address_and_reaches_the_provider(story: Story) -> None:
    page = story.user
    page.goto(story.url)
    submit(page, "Continue", {"Work email": "bob@unknown.example"})
    says(page, "Single sign-on is not set up for unknown.example")
    expect("acme" in page.locator("main").inner_text(), False, "a customer's name on the page")
    # A user's own failure is shown to nobody.
    story.log_in("bob@acme.example", "bob@other.example")
    shows(page, "Not allowed")
    story.admin.reload()
    says(story.admin, "The test login worked")
    story.log_in("Bob@ACME.example", "bob@acme.example")
    shows(page, "Hello, bob@acme.example")
    story.shoot(page, "account")


def hostile_metadata_stays_text(story: Story) -> None:
    page, markup = story.rival, "urn:x\"'><script>document.title='ran'</script><img/src=x>"
    for name, domain in [("acme", "rival.example"), ("rival", "acme.example")]:
        story.sign_up(page, name, domain)
        says(page, "That name or domain is taken")
    story.sign_up(page, "rival", "rival.example")
    escaped = markup.replace("<", "&lt;").replace('"', "&quot;")
    genuine = request(story.provider_port, "GET", "/metadata").body
    upload(page, genuine.replace(f'entityID="{story.provider_url}"'.encode(), f'entityID="{escaped}"'.encode()))
    shows(page, "Your provider")
    expect((value(page, "Provider"), page.locator("script, img").count()), (markup, 0), "the entity ID")
    upload(page, b"<img xmlns='urn:&lt;script>'/>")
    says(page, "That metadata cannot be used")
    expect(page.locator("script, img").count(), 0, "elements from the file")


def a_second_company_uploads_the_same_provider_and_shares_nothing(story: Story) -> None:
    page = story.user
    upload(story.rival, request(story.provider_port, "GET", "/metadata").body)
    says(story.rival, "an uploaded file")
    story.register(story.rival)
    story.log_in("eve@rival.example")
    shows(page, "Hello, eve@rival.example")
    page.get_by_role("button", name="Log out").click()
    shows(page, "Welcome")
    page.goto(f"{story.url}/t/acme")
    shows(page, "Hello, bob@acme.example")
    page.goto(f"{story.url}/t/rival")
    shows(page, "Log in")


def only_its_administrator_can_manage_a_company_and_only_from_our_pages(story: Story) -> None:
    for page in (story.user, story.rival):
        page.goto(f"{story.url}/admin/acme")
        shows(page, "Not allowed")
    [own, rivals] = (
        next(it["value"] for it in page.context.cookies() if it["name"] == "admin")
        for page in (story.admin, story.rival)
    )
    for secret, origin in [(own, {"Origin": story.provider_url}), (own, {}), (rivals, {"Origin": story.url})]:
        for action in ("url", "file", "test", "delete"):
            reply = request(story.port, "POST", f"/admin/acme/{action}", b"", {"Cookie": f"admin={secret}", **origin})
            expect(reply.status, 403, f"{action} with {origin}")
    page = story.admin.context.new_page()
    page.set_content(f"<form method=post action={story.url}/admin/acme/delete><button>Win</button></form>")
    page.get_by_role("button").click()
    says(page, "A form must be posted from a page at")


def deleting_the_company_ends_its_sessions_and_the_next_of_its_name_inherits_nothing(story: Story) -> None:
    page = story.user
    page.goto(f"{story.url}/t/acme")
    account = value(page, "Account key")
    story.admin.get_by_role("button", name="Delete this company").click()
    shows(story.admin, "Welcome")
    page.reload()
    shows(page, "Nothing is here")
    story.sign_up(story.rival, "acme", "acme.example")
    submit(story.rival, "Fetch", {"Metadata URL": f"{story.provider_url}/metadata"})
    shows(story.rival, "Your provider")
    page.reload()
    submit(page, "Log in", {"Email": "bob@acme.example"})
    expect(value(page, "Account key") != account, True, "a new account key")
    story.admin.goto(f"{story.url}/admin/acme")
    shows(story.admin, "Not allowed")


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    with open_lab(sys.argv[1]) as lab, sync_playwright() as playwright:
        port, provider_port = free_port(), free_port()
        lab.server("example", [lab.binaries / "tenants-demo", str(port), str(provider_port)], provider_port)
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        story = Story(browser, port, provider_port, Path(sys.argv[2]) if sys.argv[2:] else None)
        for chapter in [
            an_administrator_signs_up_and_copies_our_values_before_there_is_a_provider,
            a_pasted_url_shows_the_keys_and_their_expiry,
            a_failed_test_login_shows_its_cause_and_remedy,
            a_user_types_an_address_and_reaches_the_provider,
            hostile_metadata_stays_text,
            a_second_company_uploads_the_same_provider_and_shares_nothing,
            only_its_administrator_can_manage_a_company_and_only_from_our_pages,
            deleting_the_company_ends_its_sessions_and_the_next_of_its_name_inherits_nothing,
        ]:
            chapter(story)
            print(f"ok: {chapter.__name__.replace('_', ' ')}", flush=True)


if __name__ == "__main__":
    main()
