// In place of your application's sessions.

import { env } from "cloudflare:workers";

/** @type {import("sealwax").OnLogin} */
export async function startSession(login, { headers }) {
  const id = crypto.randomUUID();
  await env.SESSIONS.put(id, JSON.stringify(login), { expirationTtl: 3600 });
  headers.append("set-cookie", `__Host-session=${id}; Path=/; Secure; HttpOnly; SameSite=Lax`);
}

/** @type {(request: Request) => Promise<import("sealwax").Login | null>} */
export async function userOf({ headers }) {
  const id = headers.get("cookie")?.match(/(?:^|; )__Host-session=([\w-]{36})/)?.[1];
  /** @type {import("sealwax").Login | null} */
  const login = id ? await env.SESSIONS.get(id, "json") : null;
  return Date.now() < Date.parse(login?.session_not_on_or_after ?? "9999") ? login : null;
}
