// In place of your application's sessions.

/** @type {Map<string, string | null>} */
const users = new Map();

/** @type {import("sealwax").OnLogin} */
export function startSession(login, { headers }) {
  const id = crypto.randomUUID();
  users.set(id, login.name_id);
  setTimeout(() => users.delete(id), 3600_000);
  headers.append("set-cookie", `__Host-session=${id}; Path=/; Secure; HttpOnly; SameSite=Lax`);
}

/** @type {(request: Request) => string | null | undefined} */
export const userOf = ({ headers }) =>
  users.get(headers.get("cookie")?.match(/(?:^|; )__Host-session=([\w-]+)/)?.[1] ?? "");
