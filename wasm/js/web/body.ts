// Reading a request's body within a limit.

import { misuse } from "../arguments.js";
import { SealwaxError } from "../error.js";

export class BodyTooLarge extends SealwaxError {
  constructor(limit: number) {
    super({ code: "limit", message: `the request's body has more than ${limit} bytes; see options.bodyLimit` });
  }
}

export async function readBody(request: Request, limit: number): Promise<Uint8Array> {
  if (request.bodyUsed) throw misuse("the request's body has been read already; put the handler before what reads it");
  if (Number(request.headers.get("content-length")) > limit) throw new BodyTooLarge(limit);
  const reader = request.body?.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; reader; ) {
    const { done, value } = await reader.read().catch((cause) => {
      if (cause instanceof SealwaxError) throw cause;
      throw new SealwaxError({ code: "encoding", message: "the request's body was cut short" });
    });
    if (done) break;
    size += value.length;
    // The stream is left unread: cancelling it would close the connection before the answer.
    if (size > limit) throw new BodyTooLarge(limit);
    chunks.push(value);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}
