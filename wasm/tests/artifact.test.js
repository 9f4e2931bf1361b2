import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { Verifier } from "#sealwax";
import { application, serviceProvider } from "./application.js";
import { received } from "./redirect-binding.js";
import { IDP, key, refuses, wrong } from "./support.js";
import { IDP_METADATA, loginForm } from "./visitor.js";

const RESOLVER = "https://idp.example.net/resolve";
const service = `<md:ArtifactResolutionService Binding="urn:oasis:names:tc:SAML:2.0:bindings:SOAP" Location="${RESOLVER}" index="0"/>`;
const metadata = IDP_METADATA.replace("<md:SingleSignOnService", `${service}$&`);
const source = createHash("sha1").update(IDP).digest();
const SAMLart = Buffer.concat([Buffer.of(0, 4, 0, 0), source, Buffer.alloc(20, 7)]).toString("base64");
const provider = (allowUnsolicited = false) =>
  serviceProvider({ signingKey: { key: key("sp.key") } }, { metadata, useArtifacts: true, allowUnsolicited });

/** The provider's resolution service, which checks our signature.
 * @type {(response: () => string) => import("#sealwax").PostSoap} */
const resolver = (response) => async (url, xml) => {
  assert.equal(url, RESOLVER);
  const { octets } = new Verifier({ certificates: [key("sp.crt")] }).verify(xml, { signed: "/*/soap:Body/*" });
  return `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>
    <ArtifactResponse xmlns="urn:oasis:names:tc:SAML:2.0:protocol" ID="_a" Version="2.0"
      IssueInstant="${new Date().toISOString()}" InResponseTo="${/ ID="(\w+)"/.exec(octets)?.[1]}">
    <Status><StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></Status>${response()}
    </ArtifactResponse></Body></Envelope>`;
};

test("the handler fetches an artifact's Response, for the browser that asked", async () => {
  let response = "";
  const { visitor, outcome, logins } = application({ serviceProvider: provider(), postSoap: resolver(() => response) });
  const alice = visitor();
  assert.match(await (await alice.get("/saml/metadata")).text(), /HTTP-Artifact/);
  const url = (await alice.get("/saml/login?return_to=/a")).headers.get("location") ?? "";
  assert.match(received(url), /HTTP-Artifact/);
  const RelayState = new URL(url).searchParams.get("RelayState") ?? "";
  const query = `${new URLSearchParams({ SAMLart, RelayState })}`;
  const genuine = loginForm({ "request-id": RelayState, format: "xml" });
  response = genuine.replace(">alice<", ">admin<");
  assert.equal(await outcome(alice.get(`/saml/acs?${query}`)), "400 digest-mismatch");
  response = genuine;
  assert.equal(await outcome(visitor().get(`/saml/acs?${query}`)), "400 in-response-to");
  assert.equal(await outcome(alice.copy().post("/saml/acs", query)), "303 /a");
  assert.equal(await outcome(alice.get(`/saml/acs?${query}`)), "400 replay");
  assert.equal(logins.length, 1);
});

test("an unsolicited artifact must be asked for by name, and a silent service is an error", async () => {
  const [sp, post] = [provider(true), resolver(() => loginForm({ format: "xml" }))];
  await refuses("in-response-to", () => sp.resolveArtifact({ SAMLart }, wrong(undefined), post));
  await refuses("external", () => sp.resolveArtifact({ SAMLart }, { unsolicited: true }, () => Promise.reject()));
  await refuses("encoding", () => sp.resolveArtifact("", { unsolicited: true }, post));
  assert.equal((await sp.resolveArtifact({ SAMLart }, { unsolicited: true }, post)).name_id, "alice");
});
