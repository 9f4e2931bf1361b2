// The packed package, in each application of the manual.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { inRepository } from "../../tests/support.js";
import { answer, ORIGIN, Visitor } from "../../tests/visitor.js";
import { HOSTS, logs } from "./hosts.js";

for (const [name, start] of Object.entries(HOSTS)) {
  test(`${name} does a whole login, and refuses its replay`, async (context) => {
    const host = await start(context, ORIGIN);
    const visitor = () =>
      new Visitor((path, init) => fetch(`http://127.0.0.1:${host.port}${path}`, { ...init, redirect: "manual" }));
    const alice = visitor();
    assert.match((await alice.get("/")).headers.get("location") ?? "", /\/saml\/login$/);
    assert.match(await (await alice.get("/saml/metadata")).text(), /Location="https:\/\/sp.example.org\/saml\/acs"/);

    const form = answer(await alice.get("/saml/login?return_to=/?tab=1"));
    assert.equal((await visitor().post("/saml/acs", form)).status, 400);
    await logs(host, /in-response-to: this browser has no cookie/);
    const forged = atob(new URLSearchParams(form).get("SAMLResponse") ?? "").replace(">alice<", ">admin<");
    assert.equal((await alice.post("/saml/acs", `SAMLResponse=${encodeURIComponent(btoa(forged))}`)).status, 400);
    await logs(host, /digest-mismatch: /);

    const twins = Array.from({ length: 8 }, () => alice.copy());
    const results = await Promise.all(twins.map((twin) => twin.post("/saml/acs", form)));
    const places = results.map((result) => result.headers.get("location"));
    assert.deepEqual(places.filter(Boolean), ["/?tab=1"]);
    await logs(host, / replay: /, 7);
    assert.equal((await alice.post("/saml/acs", form)).status, 400);
    await logs(host, / replay: /, 8);
    for (const [index, twin] of twins.entries()) {
      const home = await twin.get("/");
      assert.equal(home.ok ? (await home.json()).name_id : home.status, places[index] ? "alice" : 302);
    }
  });
}

test("the manual shows these very files, and each has at most 20 lines", () => {
  const manual = readFileSync(inRepository("docs/javascript-apps.md"), "utf8");
  const files = ["", "worker/"].flatMap((folder) =>
    readdirSync(inRepository(`wasm/examples/${folder}`)).flatMap((file) => (file.endsWith(".js") ? folder + file : [])),
  );
  assert.equal(files.length, 10);
  for (const file of files) {
    const source = readFileSync(inRepository(`wasm/examples/${file}`), "utf8");
    assert.ok(source.trimEnd().split("\n").length <= 20, file);
    assert.ok(file.endsWith("sessions.js") || manual.includes(`\`\`\`js\n${source}\`\`\``), file);
  }
});
