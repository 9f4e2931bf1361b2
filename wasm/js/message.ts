// Moving a SAML message, in whichever form the caller has it, into the module.

import { Form, type Input } from "#glue";
import { fields, isA, mismatch, misuse, optional, text, unchecked } from "./arguments.js";
import { documentInput, input } from "./input.js";

const messageFields = fields({ form: unchecked, base64: optional(text), query: unchecked, xml: unchecked });

export function messageInput(message: unknown, bounds: Uint32Array): Input {
  const [given, ...others] = Object.entries(messageFields(message, "message")).filter(
    ([, value]) => value !== undefined,
  );
  if (given === undefined || others.length > 0) {
    throw misuse("for message, expected one of form, base64, query and xml");
  }
  const [kind, value] = given;
  const where = `message.${kind}`;
  if (kind === "xml") return documentInput(value, where, bounds);
  if (kind === "form") return input(formData(value, where), where, Form.Body, bounds);
  if (kind === "query" && typeof value !== "string") {
    throw mismatch(where, "the raw string, since the signature covers its very percent-encoding", value);
  }
  return input(value, where, kind === "query" ? Form.Query : Form.Base64, bounds);
}

/** A parsed form is encoded again, so that one reader judges both. Repeated fields stay, for it to refuse. */
export function formData(form: unknown, where: string): string | Uint8Array {
  if (typeof form === "string" || isA("Uint8Array", form)) return form as string | Uint8Array;
  const isIterable = isA("URLSearchParams", form) || isA("FormData", form);
  if (!isIterable && !isA("Object", form)) throw mismatch(where, "a form body, raw or parsed", form);
  const encoded = new URLSearchParams();
  for (const [name, values] of isIterable ? (form as FormData) : Object.entries(form as object)) {
    for (const value of [values].flat()) {
      // A file, or what a parser makes of `a[b]=c`, is no field of SAML's.
      if (typeof value === "string") encoded.append(name, text(value, where));
    }
  }
  return encoded.toString();
}
