import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { test } from "node:test";
import { loadMetadata, MemoryReplayStore, ServiceProvider } from "#sealwax";
import { AT, IDP, inRepository, issue, key, keyPath, native, REQUEST, refuses, SP, wrong } from "./support.js";

const own = native([
  "metadata",
  "idp",
  `--idp-entity-id=${IDP}`,
  `--sso-url=${IDP}`,
  `--signing-cert=${keyPath("idp.crt")}`,
]);
const entity = own.replace(/<\?xml.*?\?>/, "");
const others = Array.from({ length: 200 }, (_, n) => entity.replaceAll(IDP, `https://é${n}.example`)).join("");
const aggregate = `<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata">${others}${entity}</EntitiesDescriptor>`;
const signed = native(["sign", "-", `--key=${keyPath("other.key")}`], aggregate);
const trust = { certificates: [key("other.crt")], ...AT };

/** @type {(xml: string, size: number) => Uint8Array[]} */
function chunks(xml, size) {
  const data = new TextEncoder().encode(xml);
  return Array.from({ length: Math.ceil(data.length / size) }, (_, n) => data.subarray(n * size, (n + 1) * size));
}

/** @type {(settings: import("#sealwax").ProviderKeys) => ServiceProvider} */
const provider = (settings) =>
  new ServiceProvider({ ...SP, ...AT, identityProviders: [settings], replayStore: new MemoryReplayStore() });

test("an aggregate loads from each kind of input, and its provider logs a user in", async () => {
  const body = new Response(signed).body;
  assert.ok(body);
  for (const input of [signed, Buffer.from(signed), body, Readable.from(chunks(signed, 999))]) {
    const metadata = await loadMetadata(input, { ...trust, entityIds: [IDP, "https://é7.example"] });
    assert.deepEqual(metadata.identityProviders, ["https://é7.example", IDP]);
    const sp = provider({ metadata, entityId: IDP });
    await refuses("issuer", () => provider({ metadata, entityId: "https://é8.example" }));
    metadata.free();
    await refuses("config", () => provider({ metadata, entityId: IDP }), /freed/);
    assert.equal((await sp.validateResponse({ xml: issue() }, REQUEST, AT)).name_id, "alice");
  }
  assert.equal((await loadMetadata(signed, trust)).identityProviders.length, 201);
});

test("nothing is kept of an aggregate that is altered, cut short or another's", async () => {
  const options = { ...trust, entityIds: ["https://é0.example"] };
  const altered = signed.replace("é199", "é200");
  await refuses("digest-mismatch", () => loadMetadata(Readable.from(chunks(altered, 5000)), options));
  await refuses("malformed-xml", () => loadMetadata(Readable.from(chunks(signed, 5000).slice(0, -1)), options));
  await refuses("untrusted-signature", () => loadMetadata(signed, { certificates: [key("idp.crt")] }));
  await refuses("unsigned", () => loadMetadata(aggregate, options));
});

test("trust must be chosen, and only once", async () => {
  for (const options of [undefined, {}, { unsigned: false }, { ...trust, unsigned: true }, { certificates: [] }]) {
    await refuses("config", () => loadMetadata(own, wrong(options)));
  }
  const metadata = await loadMetadata(own, { unsigned: true });
  await refuses("config", () => provider({ metadata, metadataCertificates: trust.certificates }), /loadMetadata/);
  await refuses("profile", () => provider({ metadata, requireValidUntil: true }));
  await refuses("config", () => provider({ metadata: { ...metadata } }));
});

test("bad input is named, and a stream that is refused is cancelled", async () => {
  for (const input of [null, 7, new Response(own), Readable.from(["text"])]) {
    await refuses("config", () => loadMetadata(wrong(input), { unsigned: true }));
  }
  const failing = new ReadableStream({ pull: (controller) => controller.error(new Error("reset")) });
  await refuses("external", () => loadMetadata(failing, { unsigned: true }));
  let isCancelled = false;
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(new Uint8Array(1000).fill(32)),
    cancel: () => {
      isCancelled = true;
    },
  });
  await refuses("limit", () => loadMetadata(endless, { unsigned: true, limits: { bytes: 5000 } }));
  assert.ok(isCancelled);
  await refuses("limit", () =>
    loadMetadata(`${own}<!--${"c".repeat(9000)}-->`, { unsigned: true, limits: { tokenBytes: 8000 } }),
  );
});

test("a string is text, whatever encoding it declares", async () => {
  const sample = readFileSync(inRepository("samples/idp-metadata.xml"), "utf8").replace(/<\?xml.*?\?>/, "");
  const xml = `<?xml version="1.0" encoding="ISO-8859-1"?>${sample.replaceAll(IDP, "urn:é")}`;
  for (const input of [xml, `\uFEFF${xml}`, Buffer.from(xml, "latin1")]) {
    assert.deepEqual((await loadMetadata(input, { unsigned: true, ...AT })).identityProviders, ["urn:é"]);
  }
});
