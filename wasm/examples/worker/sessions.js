// In place of your application's sessions.

import { env } from "cloudflare:workers";

/** @type {import("sealwax").OnLogin} */
export async function startSession(login, { headers }) {
  const id = crypto.randomUUID();
  await env.SESSIONS.put(id, login.name_id ?? "", { expirationTtl: 3600 });
  headers.append("set-cookie", `__Host-session=${id}; Path=/; Secure; HttpOnly; SameSite=Lax`);
}

/** @type {(request: Request) => Promise<string | null>} */
export async function userOf({ headers }) {
  const id = headers.get("cookie")?.match(/(?:^|; )__Host-session=([\w-]{36})/)?.[1];
  return id ? env.SESSIONS.get(id) : null;
}
