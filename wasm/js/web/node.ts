// Between Node's requests and responses and the standard ones.

import { bytes, misuse } from "../arguments.js";
import { formData } from "../message.js";
import type { NodeRequest, NodeResponse } from "./types.js";

/** Gives nothing for a request that cannot be for our routes. */
export function toRequest(req: NodeRequest): Request | undefined {
  const [method, target] = [req.method ?? "", req.originalUrl ?? req.url ?? ""];
  const host = String(req.headers.host ?? req.headers[":authority"] ?? "localhost");
  const url = `${req.protocol === "https" ? "https" : "http"}://${host}${target}`;
  // Neither part may reach into the other.
  const isPlain = /^[\w.:[\]-]+$/.test(host) && target.startsWith("/") && URL.canParse(url);
  if (!isPlain || !["GET", "HEAD", "POST"].includes(method)) return undefined;
  // Express routes on the raw path, so `/a/../b` would be one tenant's to it and another's to us.
  if (new URL(url).pathname !== target.split("?")[0]) return undefined;
  const headers = new Headers();
  for (const [name, values] of Object.entries(req.headers)) {
    if (!name.startsWith(":")) for (const value of [values ?? []].flat()) headers.append(name, value);
  }
  const init = { method, headers, ...(method === "POST" && { body: lazyBody(req), duplex: "half" }) };
  return new Request(url, init);
}

/** It takes nothing from `req` until it is read, so the body of another route stays whole. */
function lazyBody(req: NodeRequest): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<unknown> | undefined;
  const pull = async (stream: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    if (chunks === undefined && req.readableEnded) {
      if (req.body === undefined) throw misuse("the request's body has been read already, and is not in req.body");
      stream.enqueue(bytes(formData(req.body, "req.body"), "req.body"));
      return stream.close();
    }
    chunks ??= req[Symbol.asyncIterator]();
    const { done, value } = await chunks.next();
    return done ? stream.close() : stream.enqueue(bytes(value, "the request's body"));
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

/** Express takes a falsy error, or the word `route`, as leave to go on. */
export function asError(thrown: unknown): object {
  return typeof thrown === "object" && thrown !== null ? thrown : new Error("a callback failed", { cause: thrown });
}

export function addCookies(response: Response, res: NodeResponse): void {
  for (const cookie of response.headers.getSetCookie()) res.appendHeader("set-cookie", cookie);
}

export async function send(response: Response, res: NodeResponse): Promise<void> {
  const body = new Uint8Array(await response.arrayBuffer());
  res.statusCode = response.status;
  for (const [name, value] of response.headers) if (name !== "set-cookie") res.setHeader(name, value);
  // The rest of the body is unread, so the connection cannot serve again.
  if (response.status === 413) res.setHeader("connection", "close");
  addCookies(response, res);
  res.end(body);
}
