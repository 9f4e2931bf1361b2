// The JavaScript package as a verifier: sealwax-wrapping test -- node wrapping-adapter.js

import { createInterface } from "node:readline";
import { SealwaxError, ServiceProvider } from "#sealwax";

/** @type {(xml: string) => Promise<unknown>} */
let logIn = async () => {};
for await (const line of createInterface({ input: process.stdin })) {
  const { settings, id, xml } = JSON.parse(line);
  if (settings) {
    const [now, entityId] = [new Date(settings.now), settings.idp_entity_id];
    const sp = new ServiceProvider({
      entityId: settings.sp_entity_id,
      acsUrl: settings.acs_url,
      identityProviders: [{ entityId, certificates: [settings.idp_certificate] }],
      decryptionKeys: [{ key: settings.sp_key }],
      replayStore: { insert: () => true },
    });
    const request = { id: settings.request_id, identityProvider: entityId, expiresAt: new Date(now.getTime() + 1000) };
    logIn = (xml) => sp.validateResponse({ xml }, request, { now });
    console.log(JSON.stringify({ kinds: ["response"] }));
    continue;
  }
  try {
    console.log(JSON.stringify({ id, claims: await logIn(xml) }));
  } catch (error) {
    if (!(error instanceof SealwaxError)) throw error;
    console.log(JSON.stringify({ id, refused: error.message }));
  }
}
