// The inspector page and the package in headless Chromium. With SCREENSHOTS=FOLDER it also saves pictures.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launchChromium } from "./chromium.js";
import { AT, IDP, inRepository, issue, key, keyPath, lockedKey, native } from "./support.js";

/** @import { Page } from "playwright-core" */

const browser = await launchChromium();

/** @type {Record<string, string>} */
const TYPES = { "/inspector.html": "text/html", "/verify.js": "text/javascript", "/verify.wasm": "application/wasm" };
/** @type {string[]} */
const requests = [];
const server = createServer(({ url = "" }, response) => {
  requests.push(url);
  response.setHeader("Content-Type", TYPES[url] ?? "text/html");
  response.end(TYPES[url] ? readFileSync(inRepository(`wasm/pkg${url}`)) : "");
}).listen(0, "127.0.0.1");
await once(server, "listening");
const origin = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;

after(async () => {
  await browser.close();
  server.close();
});

/** @type {(url?: string) => Promise<Page>} */
async function open(url = pathToFileURL(inRepository("wasm/pkg/inspector.html")).href) {
  const page = await browser.newPage();
  await page.goto(url);
  return page;
}

/** @type {(page: Page, title: string) => Promise<void>} */
const verdict = (page, title) => page.locator("#verdict h2", { hasText: title }).waitFor();

test("from a file, it follows a login from unverified to expired to accepted", async () => {
  const [page, xml] = [await open(), issue({ sign: "assertion" })];
  await page.getByLabel("SAML message").fill(btoa(xml));
  await verdict(page, "Not verified");
  assert.equal(await page.locator(".verified").count(), 0);
  await page.locator("#trust").fill(key("other.crt"));
  await verdict(page, "No trusted key");
  await page.getByText("wrong-key").waitFor();
  await page
    .locator("#trust")
    .fill(
      native(["metadata", "idp", `--idp-entity-id=${IDP}`, `--sso-url=${IDP}`, `--signing-cert=${keyPath("idp.crt")}`]),
    );
  await page.locator("#now").fill("2027-01-01T00:00:00Z");
  await verdict(page, "It has expired");
  await page.getByText("Time of issue").click();
  await verdict(page, "Accepted");
  assert.equal(await page.locator(".element.verified", { hasText: "alice" }).count(), 1);

  await page.getByText("Canonical bytes that were hashed").click();
  const [saved] = await Promise.all([page.waitForEvent("download"), page.getByText("Save exactly").first().click()]);
  assert.equal(readFileSync(await saved.path(), "utf8"), native(["explain", "-", "--octets=1"], xml));
  await page.locator("#now").fill("2026-02-30T00:00:00Z");
  await verdict(page, "A setting cannot be used");
  await page.getByText("Clear").click();
  await page.getByText("Why does this login fail?").waitFor();
});

test("the user comes first among the claims, and long lines of the tree wrap", async () => {
  const page = await open();
  await page.setViewportSize({ width: 420, height: 800 });
  await page.locator("#message").fill(issue({ attribute: `${"role".repeat(30)}=${"x".repeat(200)}` }));
  await verdict(page, "Not verified");
  const claims = page.locator("section", { has: page.getByRole("heading", { name: "Claims" }) }).last();
  const [first, second] = await claims.locator(".row > b").allTextContents();
  assert.deepEqual([first, second?.slice(0, 8)], ["NameID", "rolerole"]);
  assert.equal(await page.locator(".tree").evaluate((tree) => tree.scrollWidth - tree.clientWidth), 0);
});

test("it opens files in any encoding, and decrypts", async () => {
  const page = await open();
  const buffer = Buffer.from(`\uFEFF${issue({ "encrypt-to": keyPath("sp.crt") })}`, "utf16le");
  // Listening takes effect some time later, so it starts well before the click.
  const chooser = page.waitForEvent("filechooser");
  await page.locator("#trust").fill(key("idp.crt"));
  await page.locator("#now").fill(AT.now.toISOString());
  await page.getByLabel("Open a message file").click();
  await (await chooser).setFiles({ name: "response.xml", mimeType: "text/xml", buffer });
  await verdict(page, "It cannot be decrypted");
  await page.getByText("Your settings").click();
  await page.locator("#key").fill(key("sp.key"));
  await verdict(page, "Accepted");
  await page.locator("#key").fill(lockedKey("sp.key", "example"));
  await page.locator("#verdict").getByText("needs a password").waitFor();
  await page.getByLabel("Its password").fill("example");
  await verdict(page, "Accepted");
});

test("pasted markup stays text", async () => {
  const [page, markup] = [await open(), "<img src=x onerror=alert(1)></script><i>\u202E"];
  await page.locator("#message").fill(
    issue({
      "name-id": markup,
      attribute: `${markup.replaceAll("=", "")}=${markup}`,
      "relay-state": markup,
      format: "form",
    }),
  );
  await verdict(page, "Not verified");
  assert.equal(await page.locator("main img, main script, main i").count(), 0);
  const text = await page.locator("main").innerText();
  assert.ok(text.includes("<img src=x onerror=alert(1)></script><i>\\u{202e}") && !text.includes("\u202E"));
});

test("the policy blocks connections, which an ordinary page can make", async () => {
  /** @type {(url: string) => Promise<string[]>} */
  async function connections(url) {
    const page = await open(url);
    requests.length = 0;
    await page.evaluate(async (origin) => {
      /** @type {(target: EventTarget) => Promise<unknown>} */
      const settled = (target) =>
        new Promise((done) => {
          for (const name of ["load", "error"]) target.addEventListener(name, done);
        });
      const image = Object.assign(new Image(), { src: `${origin}/probe/image` });
      const sheet = Object.assign(document.createElement("link"), { rel: "stylesheet", href: `${origin}/probe/style` });
      const socket = new WebSocket(`${origin.replace("http", "ws")}/probe/socket`);
      document.head.append(sheet);
      await Promise.allSettled([fetch(`${origin}/probe/fetch`), ...[image, sheet, socket].map(settled)]);
    }, origin);
    return requests.filter((url) => url.startsWith("/probe/")).sort();
  }
  assert.deepEqual(await connections(`${origin}/`), ["/probe/fetch", "/probe/image", "/probe/socket", "/probe/style"]);
  assert.deepEqual(await connections(`${origin}/inspector.html`), []);
});

test("the examples fit wide and narrow windows, in light and dark, without a request or an error", async () => {
  const page = await browser.newPage();
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  requests.length = 0;
  await page.goto(`${origin}/inspector.html`);
  for (const [example, title, colorScheme] of /** @type {const} */ ([
    ["login", "Accepted", "dark"],
    ["forgery", "signature wrapping", "light"],
  ])) {
    await page.emulateMedia({ colorScheme });
    await page.getByText(`Example ${example}`).click();
    await verdict(page, title);
    for (const width of [360, 1280]) {
      await page.setViewportSize({ width, height: 900 });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
      const folder = process.env.SCREENSHOTS;
      if (folder) await page.screenshot({ path: join(folder, `${example}-${width}.png`), fullPage: true });
    }
  }
  assert.deepEqual([faults, requests], [[], ["/inspector.html"]]);
});

test("the package loads as an ES module, and fetches its own WebAssembly", async () => {
  const page = await open(`${origin}/`);
  const octets = await page.evaluate(
    async ({ url, certificate, xml }) => {
      /** @type {typeof import("#sealwax/verify")} */
      const { init, Verifier } = await import(url);
      await init();
      return new Verifier({ certificates: [certificate] }).verify(xml).octets;
    },
    { url: `${origin}/verify.js`, certificate: key("idp.crt"), xml: issue() },
  );
  assert.match(octets, /^<samlp:Response .*>alice</);
});
