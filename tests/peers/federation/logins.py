"""Chromium logs in at SimpleSAMLphp: found through pyFF's query service, by artifact, and chosen among 5,000.

Usage: tests/peers/run federation/logins TARGET_DIR PYFF_PYTHON [FOLDER_FOR_PICTURES]
"""

import json
import shutil
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

from playwright.sync_api import Browser, Page, sync_playwright
from playwright.sync_api import expect as eventually

from peers.sso.browser import FLAGS, PATIENCE_MS, Scene, type_password
from peers.sso.servers import IDP_ID, KEYS, Lab, Server, certificate, expect, free_port, open_lab, request
from peers.sso.simplesamlphp import REDIRECT, TLS, Front, SimpleSamlPhp

SERVE_PYFF = """import sys, wsgiref.simple_server, pyff.api
wsgiref.simple_server.make_server("127.0.0.1", int(sys.argv[1]), pyff.api.mkapp(sys.argv[2])).serve_forever()"""


def deploy(lab: Lab, scene: Scene, host: str, **env: str) -> Server:
    port = free_port()
    env |= {"APP_URL": scene.front.url(host), "PORT": str(port), "KEYS": str(KEYS), "NO_COLOR": "1"}
    node = lab.server("node", [lab.binaries / "examples/federation-node"], port, **env)
    scene.front.serve(host, port)
    scene.idp.register(port, REDIRECT, False)
    return node


def finish_login(page: Page) -> None:
    """The provider also claims a name in another's scope."""
    type_password(page)
    eventually(page.locator("body")).to_have_text("alice@idp.test", timeout=PATIENCE_MS)


def start_pyff(lab: Lab, python: str, metadata: Path) -> Server:
    answer = [
        "select",
        "first",
        {"finalize": {"validUntil": "P1D", "cacheDuration": "PT1H"}},
        {"sign": {"key": str(KEYS / "other.key"), "cert": str(KEYS / "other.crt")}},
        "emit application/samlmetadata+xml",
        "break",
    ]
    pipeline = [{"when update": [{"load": [str(metadata)]}, "break"]}, {"when request": answer}]
    (file := lab.folder / "pipeline.yaml").write_text(json.dumps(pipeline))
    port = free_port()
    # No updates on a timer, for which pyFF would call its own port.
    env = {"PYFF_FREQUENCY": "0", "PYFF_HOST": "127.0.0.1", "PYFF_PORT": str(port)}
    env |= {"PYFF_LOCAL_COPY_DIR": str(lab.folder), "PYFF_REQUEST_CACHE_BACKEND": "memory"}
    pyff = lab.server("pyff", [python, "-c", SERVE_PYFF, str(port), file], port, **env)
    expect(request(port, "POST", "/api/call/update", b"", {"Accept": "application/xml"}).status, 200, "pyFF's load")
    return pyff


def through_a_query(lab: Lab, scene: Scene, python: str) -> None:
    pyff = start_pyff(lab, python, scene.idp.metadata)
    node = deploy(lab, scene, "query.test", MDQ_PORT=str(pyff.port), DISCOVERY=scene.front.url("ds.test"))
    back = parse_qs(urlsplit(request(node.port, "GET", "/saml/login?return_to=/account").headers["Location"]).query)
    with scene.page("a provider that a discovery service names is found through pyFF, and held to its scope") as page:
        page.goto(f"{back['return'][0]}&entityID={quote(IDP_ID)}", wait_until="commit")
        finish_login(page)
    expect(pyff.log.read_text().count("GET /entities/"), 1, "the queries for one login")
    expect("out of scope" in node.log.read_text(), True, "a warning")
    unknown = request(node.port, "GET", "/saml/login?provider=urn:stranger")
    expect((unknown.status, 'code="issuer"' in node.log.read_text()), (400, True), "a provider that pyFF does not know")


def aggregate(lab: Lab, provider: Path, others: int) -> str:
    def entity(number: int) -> str:
        return f"""<EntityDescriptor entityID="https://idp.college{number}.test">
            <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol"><Extensions>
            <s:Scope>college{number}.test</s:Scope><ui:UIInfo>
            <ui:DisplayName xml:lang="en">College {number} of &lt;Arts&gt; &amp; Crafts</ui:DisplayName></ui:UIInfo>
            </Extensions><KeyDescriptor><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data>
            <X509Certificate>{key}</X509Certificate></X509Data></KeyInfo></KeyDescriptor>
            <SingleSignOnService Binding="{REDIRECT}" Location="https://idp.college{number}.test/sso"/>
            </IDPSSODescriptor></EntityDescriptor>"""

    key, end = certificate("sp"), datetime.now(UTC) + timedelta(days=1)
    name = '<ui:UIInfo><ui:DisplayName xml:lang="en">Université de Test</ui:DisplayName></ui:UIInfo></md:Extensions>'
    real = provider.read_text().split("?>", 1)[1].replace("</md:Extensions>", name, 1)
    xml = f"""<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" ID="_all" validUntil="{end:%FT%TZ}"
        xmlns:s="urn:mace:shibboleth:metadata:1.0" xmlns:ui="urn:oasis:names:tc:SAML:metadata:ui">
        {"".join(map(entity, range(others)))}{real}</EntitiesDescriptor>"""
    path = lab.folder / f"aggregate-{others}.xml"
    command = [str(lab.binaries / "sealwax"), "sign", "-", "--key", str(KEYS / "other.key")]
    path.write_bytes(subprocess.check_output(command, input=xml.encode()))
    return str(path)


def by_artifact(lab: Lab, browser: Browser) -> None:
    # The application resolves artifacts itself, so the provider's host is an address.
    front = Front(lab, KEYS / "sp.crt")
    scene = Scene(browser, front, SimpleSamlPhp(lab, front, "127.0.0.1", artifacts=True))
    node = deploy(
        lab, scene, "artifact.test", AGGREGATE=aggregate(lab, scene.idp.metadata, 0), TLS_ROOT=str(TLS / "root.crt")
    )
    with scene.page("a login by artifact, resolved over TLS with a client certificate") as page:
        page.goto(f"{front.url('artifact.test')}/saml/login?return_to=/account&provider={IDP_ID}", wait_until="commit")
        finish_login(page)
        resolve = front.last("POST", "/saml2/idp/ArtifactResolutionService.php")
        expect(
            (resolve.has_certificate, b"SignatureValue" in resolve.body),
            (True, True),
            "how the request was vouched for",
        )
        expect(any(b"SAMLResponse" in it.body for it in front.exchanges), False, "a posted response")
        again = page.goto(front.url("artifact.test") + front.last("GET", "/saml/acs?SAMLart=").path)
        expect(
            (again and again.status, "in-response-to" in node.log.read_text()), (400, True), "the artifact's second use"
        )


def through_the_chooser(lab: Lab, scene: Scene, pictures: str | None) -> None:
    node = deploy(lab, scene, "chooser.test", AGGREGATE=aggregate(lab, scene.idp.metadata, 4999))
    with scene.page("the chooser finds one of 5,000 providers, without scripts", scripts=False) as page:
        page.set_viewport_size({"width": 760, "height": 420})
        page.goto(f"{scene.front.url('chooser.test')}/account")
        eventually(page.get_by_role("status")).to_contain_text("50 of 5000")
        for query, count in [("college 499", 14), ("me@college17.test", 1), ("nowhere", 0), ("UNIVERSITE", 1)]:
            page.get_by_role("searchbox").fill(query)
            page.get_by_role("searchbox").press("Enter")
            page.wait_for_url(f"**q={quote(query).replace('%20', '+')}")
            eventually(page.get_by_role("listitem")).to_have_count(count)
            if pictures and count > 1:
                page.screenshot(path=f"{pictures}/chooser.png")
        page.get_by_role("link", name="Université de Test").click()
        type_password(page)
        page.get_by_role("button", name="Submit").click()
        eventually(page.locator("body")).to_have_text("alice@idp.test", timeout=PATIENCE_MS)
    start = time.perf_counter()
    for number in range(100):
        expect(request(node.port, "GET", f"/saml/login?q=college+{number}").status, 200, "a search")
    print(f"a search took {(time.perf_counter() - start) * 10:.1f} ms")


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    with open_lab(sys.argv[1]) as lab, sync_playwright() as playwright:
        browser, front = playwright.chromium.launch(executable_path=chromium, args=FLAGS), Front(lab)
        scene = Scene(browser, front, SimpleSamlPhp(lab, front))
        through_a_query(lab, scene, sys.argv[2])
        by_artifact(lab, browser)
        through_the_chooser(lab, scene, next(iter(sys.argv[3:]), None))


if __name__ == "__main__":
    main()
