// What the handler answers with.

import type { SealwaxError } from "../error.js";
import type { Delivery } from "../service-provider-types.js";
import { BodyTooLarge } from "./body.js";

export function respond(status: number, body: string | null, headers: Record<string, string> = {}): Response {
  const protection = {
    "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
  };
  return new Response(body, { status, headers: { ...protection, ...headers } });
}

export function redirect(location: string): Response {
  return respond(303, null, { location });
}

export function deliver(delivery: Delivery): Response {
  if (delivery.method === "GET") return redirect(delivery.url);
  return respond(200, delivery.html, {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": delivery.content_security_policy,
  });
}

/** Every fault of a message has one status, so that the status is no oracle. */
export function statusOf(error: SealwaxError): number {
  if (error instanceof BodyTooLarge) return 413;
  const statuses: Record<string, number> = { store: 503, external: 503, config: 500, forbidden: 403 };
  return statuses[error.code] ?? 400;
}

/** The reason stays in the log: it would tell an attacker which check failed. */
export function refusal(status: number, reference: string): Response {
  const advice: Record<number, string> = {
    403: "That is not allowed.",
    503: "Login is unavailable. Try again in a moment.",
  };
  const lead = advice[status] ?? "That did not work. Go back to the application and start again.";
  return respond(status, `${lead} If you ask for help, quote the reference ${reference}.\n`, {
    "content-type": "text/plain; charset=utf-8",
    ...(status === 503 && { "retry-after": "5" }),
  });
}

/** A copy with the headers that the steps and callbacks gathered. Those of a Response may be immutable. */
export function finish(response: Response, gathered: Headers): Response {
  const headers = new Headers(response.headers);
  for (const [name, value] of gathered) if (name !== "set-cookie") headers.set(name, value);
  for (const cookie of gathered.getSetCookie()) headers.append("set-cookie", cookie);
  headers.set("cache-control", "no-store");
  return new Response(response.body, { status: response.status, headers });
}
