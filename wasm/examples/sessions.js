// In place of your application's sessions.

import { loginOf, remember } from "./logins.js";

/** @type {import("sealwax").OnLogin} */
export function startSession(login, { headers }) {
  headers.append("set-cookie", `__Host-session=${remember(login)}; Path=/; Secure; HttpOnly; SameSite=Lax`);
}

/** @type {(request: Request) => import("sealwax").Login | undefined} */
export const userOf = ({ headers }) => loginOf(headers.get("cookie")?.match(/(?:^|; )__Host-session=([\w-]+)/)?.[1]);
