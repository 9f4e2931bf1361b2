import { canonicalize as canonicalizeInput, Trust } from "#glue";
import { fields, flag, list, misuse, name, optional } from "./arguments.js";
import { allows, documentInput, fill, keyData, limits } from "./input.js";
import { call, Owner, parse } from "./runtime.js";
import type { Algorithm, Allow, KeyData, Limits, SignatureDetails, Xml } from "./types.js";

export interface CanonicalizeOptions {
  /** The element, such as `/samlp:Response/saml:Assertion`. By default the whole document. */
  path?: string;
  /** An element to leave out. */
  omit?: string;
  /** The InclusiveNamespaces PrefixList. */
  prefixes?: readonly string[];
  withComments?: boolean;
  limits?: Limits;
}

const canonicalizeOptions = fields({
  path: optional(name),
  omit: optional(name),
  prefixes: list(name),
  withComments: flag,
  limits,
});

/** The exclusive canonical form of a document or an element. */
export function canonicalize(xml: Xml, options?: CanonicalizeOptions): string {
  const { path, omit, prefixes, withComments, limits } = canonicalizeOptions(options, "options");
  return call((lend) =>
    canonicalizeInput(lend(documentInput(xml, "xml", limits)), path, omit, prefixes.join(" "), withComments),
  );
}

export interface VerifierOptions {
  /** The trusted certificates or public keys. */
  certificates: readonly KeyData[];
  allow?: readonly Allow[];
  ban?: readonly Algorithm[];
  /** More ID attributes than the usual ones, each as `name` or `{namespace}name`. */
  idAttributes?: readonly string[];
  limits?: Limits;
}

/** One signed element. Read `octets`, never the input: only they are signed. */
export interface Verified {
  octets: string;
  digest_algorithm: string;
  digest: string;
  signature: SignatureDetails;
}

const verifierOptions = fields({
  certificates: list(keyData, 1),
  allow: allows,
  ban: list(name),
  idAttributes: list(name),
  limits,
});
const oneElement = fields({ signed: optional(name), signature: optional(name) });
const severalElements = fields({ signed: list(name, 1), signature: name });

/** The keys and opt-ins of one signer. */
export class Verifier {
  readonly #trust: Owner<Trust>;
  readonly #limits: Uint32Array;

  constructor(options: VerifierOptions) {
    const { certificates, allow, ban, idAttributes, limits } = verifierOptions(options, "options");
    this.#limits = limits;
    this.#trust = new Owner(
      () => new Trust(),
      (trust) => {
        fill(trust, certificates, allow, ban);
        for (const attribute of idAttributes) {
          const [, namespace = "", local] = /^(?:\{([^}]*)\})?([^\s{}:]+)$/.exec(attribute) ?? [];
          if (local === undefined) throw misuse("for options.idAttributes, expected name or {namespace}name");
          trust.add_id_attribute(namespace, local);
        }
      },
    );
  }

  /** Verifies the element at the path `signed`, by default the root, by its Signature child or the one at `signature`. */
  verify(xml: Xml, options?: { signed?: string; signature?: string }): Verified {
    const { signed = "/*", signature } = oneElement(options, "options");
    return this.#verify(xml, signature, [signed])[0] as Verified;
  }

  /** Verifies one signature over several elements, and returns them in the order of `signed`. */
  verifyAll(xml: Xml, options: { signed: readonly string[]; signature: string }): Verified[] {
    const { signed, signature } = severalElements(options, "options");
    return this.#verify(xml, signature, signed);
  }

  /** Releases its memory now instead of when it is collected. */
  free(): void {
    this.#trust.free();
  }

  #verify(xml: Xml, path: string | undefined, signed: string[]): Verified[] {
    const json = call((lend) => this.#trust.handle.verify(lend(documentInput(xml, "xml", this.#limits)), path, signed));
    return parse<[string, string, string, SignatureDetails][]>(json).map(
      ([octets, digest_algorithm, digest, signature]) => ({ octets, digest_algorithm, digest, signature }),
    );
  }
}
