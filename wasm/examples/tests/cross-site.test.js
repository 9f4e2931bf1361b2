// Chromium between two sites over https: the Express example at sp.example.org, and a provider at idp.example.net.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { createServer } from "node:https";
import { test } from "node:test";
import { launchChromium } from "../../tests/chromium.js";
import { inRepository } from "../../tests/support.js";
import { answer, ORIGIN, SSO_URL } from "../../tests/visitor.js";
import { HOSTS, logs } from "./hosts.js";

test("a cross-site login passes in the browser that started it, and in no other", async (context) => {
  const host = await HOSTS.express(context, ORIGIN);
  /** @type {unknown[]} */
  const relations = [];
  const [cert, key] = ["crt", "key"].map((kind) => readFileSync(inRepository(`axum/tests/tls/server.${kind}`)));
  const front = createServer({ cert, key }, (req, res) => {
    const { method, url: path = "", headers } = req;
    if (headers.host === new URL(SSO_URL).host) {
      if (!path.startsWith("/sso")) return res.writeHead(404).end();
      const value = new URLSearchParams(answer(`https://${headers.host}${path}`)).get("SAMLResponse");
      const fields = `<input type="hidden" name="SAMLResponse" value="${value}"><button>Continue</button>`;
      return res
        .setHeader("content-type", "text/html")
        .end(`<form method="post" action="${ORIGIN}/saml/acs">${fields}</form>`);
    }
    if (method === "POST") relations.push(headers["sec-fetch-site"]);
    const inner = request({ host: "127.0.0.1", port: host.port, method, path, headers }, (reply) => {
      reply.pipe(res.writeHead(reply.statusCode ?? 500, reply.headers));
    });
    return req.pipe(inner.on("error", () => res.destroy()));
  }).listen(0, "127.0.0.1");
  await once(front, "listening");
  context.after(() => front.close());
  const { port } = /** @type {import("node:net").AddressInfo} */ (front.address());
  const rules = ["sp.example.org", "idp.example.net"].map((name) => `MAP ${name} 127.0.0.1:${port}`);
  const browser = await launchChromium("--no-proxy-server", `--host-resolver-rules=${rules}, MAP * ~NOTFOUND`);
  context.after(() => browser.close());

  const [own, other] = await Promise.all([1, 2].map(() => browser.newContext({ ignoreHTTPSErrors: true })));
  assert.ok(own && other);
  const [firstTab, secondTab, elsewhere] = await Promise.all([own.newPage(), own.newPage(), other.newPage()]);
  await firstTab.goto(`${ORIGIN}/saml/login?return_to=/?tab=1`);
  await secondTab.goto(`${ORIGIN}/saml/login?return_to=/?tab=2`);

  await elsewhere.goto(firstTab.url());
  await elsewhere.getByText("Continue").click();
  await elsewhere.getByText("That did not work").waitFor();
  await logs(host, /in-response-to: this browser has no cookie/);
  assert.deepEqual(await other.cookies(), []);

  for (const [index, tab] of [firstTab, secondTab].entries()) {
    await tab.bringToFront();
    await tab.getByText("Continue").click();
    await tab.getByText(/alice/).waitFor();
    assert.equal(tab.url(), `${ORIGIN}/?tab=${index + 1}`);
  }
  assert.deepEqual(relations, ["cross-site", "cross-site", "cross-site"]);
  assert.deepEqual(
    (await own.cookies()).map(({ name }) => name),
    ["connect.sid"],
  );
});
