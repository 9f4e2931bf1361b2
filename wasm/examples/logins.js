/** @type {Map<string, import("sealwax").Login>} With several processes, a table in your database. */
const logins = new Map();
export const loginOf = (id = "") => logins.get(id);

/** Gives the ID for the session to hold. A login lasts an hour, or less if the provider says so. */
export function remember(/** @type {import("sealwax").Login} */ login) {
  const [id, end] = [crypto.randomUUID(), Date.parse(login.session_not_on_or_after ?? "9999")];
  setTimeout(() => logins.delete(id), Math.min(3600_000, end - Date.now())).unref?.();
  logins.set(id, login);
  return id;
}

export function forget(id = "", login = loginOf(id)) {
  return logins.delete(id) ? login : undefined;
}

/** @type {(logout: Pick<import("sealwax").LogoutRequest, "ends">) => void} */
export function onProviderLogout(logout) {
  for (const [id, login] of logins) if (logout.ends(login)) logins.delete(id);
}
