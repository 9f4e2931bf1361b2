// Real providers' documents give the same results as the native command, refusals included.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as full from "#sealwax";
import * as small from "#sealwax/verify";
import { inRepository, keyPath, native } from "./support.js";

const CASES = join(process.env.SHARED ?? inRepository("../shared"), "interop/cases");

/**
 * @typedef {object} Case
 * @property {full.Allow[]} allow
 * @property {string} now
 * @property {string | null} idp_entity_id
 * @property {string | null} sp_entity_id
 * @property {string | null} acs_url
 * @property {string | null} in_response_to
 * @property {string} element_path
 * @property {string[] | null} prefix_list
 * @property {boolean} with_comments
 */

/** @type {(group: string, check: (folder: string, settings: Case) => Promise<void>) => void} */
function eachCase(group, check) {
  const names = readdirSync(join(CASES, group));
  assert.ok(names.length > 0);
  for (const folder of names.map((name) => join(CASES, group, name))) {
    test(folder.slice(CASES.length + 1), () =>
      check(folder, JSON.parse(readFileSync(join(folder, "case.json"), "utf8"))),
    );
  }
}

/** A result or a refusal, as the command prints it.
 * @type {(login: Promise<full.Login>) => Promise<object>} */
const asCommand = (login) =>
  login.then(
    (login) => ({ ...login, replay_checked: false }),
    (/** @type {full.SealwaxError} */ { code, message, line, column, status }) => ({
      error: { code, message, line, column, status },
    }),
  );

/** @type {(folder: string, settings: Case) => Promise<void>} */
async function compareLogin(folder, settings) {
  const { allow, now, in_response_to: id } = settings;
  const [document, spKey] = [join(folder, "document.xml"), join(folder, "sp-key.pem")];
  const [identityProvider, entityId] = [settings.idp_entity_id ?? "urn:none", settings.sp_entity_id ?? "urn:none"];
  const acsUrl = settings.acs_url || "https://sp.example.com/acs";
  const [message, at] = [{ xml: readFileSync(document) }, { now: new Date(now) }];
  const decryptionKeys = existsSync(spKey) ? [{ key: readFileSync(spKey) }] : [];
  const common = [`--now=${at.now.toISOString()}`, "--json", ...allow.map((name) => `--allow=${name}`)];
  common.push(...decryptionKeys.map(() => `--sp-key=${spKey}`));

  for (const certificate of [join(folder, "cert.pem"), keyPath("other.crt")]) {
    const expected = native([
      ...["saml", "verify", document, `--cert=${certificate}`, `--idp-entity-id=${identityProvider}`, ...common],
      ...[`--sp-entity-id=${entityId}`, `--acs-url=${acsUrl}`, id ? `--request-id=${id}` : "--allow-unsolicited"],
    ]);
    const certificates = [readFileSync(certificate)];
    const identityProviders = [{ entityId: identityProvider, certificates, allow, allowUnsolicited: !id }];
    const replayStore = new full.MemoryReplayStore();
    const sp = new full.ServiceProvider({ entityId, acsUrl, identityProviders, decryptionKeys, replayStore });
    const login = id
      ? sp.validateResponse(message, { id, identityProvider, expiresAt: new Date("9999-01-01") }, at)
      : sp.validateUnsolicitedResponse(message, at);
    assert.deepEqual(await asCommand(login), JSON.parse(expected));
    const keys = decryptionKeys.map(({ key }) => key);
    const { text: _, ...findings } = full.explain(message.xml, { certificates, allow, decryptionKeys: keys, ...at });
    assert.deepEqual(findings, JSON.parse(native(["explain", document, `--cert=${certificate}`, ...common])));
  }
}

eachCase("responses", compareLogin);
eachCase("encrypted", compareLogin);
eachCase("c14n", async (folder, { element_path: path, prefix_list, with_comments: withComments }) => {
  const options = { path, prefixes: prefix_list ?? [], withComments };
  const canonical = small.canonicalize(readFileSync(join(folder, "document.xml")), options);
  assert.equal(canonical, readFileSync(join(folder, "expected.xml"), "utf8"));
});
