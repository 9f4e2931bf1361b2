// Drawing an explanation. Every finding in it comes from the Rust library.

import type { ExplainedElement, ExplainedSignature, ExplainedValue, Explanation } from "../js/explain.js";
import type { Certificate } from "../js/types.js";
import { button, type Child, download, make } from "./dom.js";

const MOST_CHARACTERS = 2000;
const MOST_OCTETS = 50_000;
const MOST_INDENTS = 24;

const REFUSALS: Record<string, string> = {
  encoding: "The input cannot be decoded",
  "malformed-xml": "The XML is broken",
  limit: "It is too large",
  schema: "It does not have the shape of SAML",
  unsigned: "What must be signed is not",
  "unsupported-algorithm": "It uses an unsupported algorithm",
  "weak-algorithm": "It uses a weak algorithm",
  reference: "The signature does not name the right element",
  "untrusted-signature": "No trusted key made the signature",
  "digest-mismatch": "It has changed since it was signed",
  decryption: "It cannot be decrypted",
  status: "The provider reports a failure",
  issuer: "It is from another issuer",
  audience: "It is for another audience",
  destination: "It is for another URL",
  "in-response-to": "It answers another request",
  "not-yet-valid": "It is not valid yet",
  expired: "It has expired",
};

const COVERAGE: Record<ExplainedElement["coverage"], string> = {
  verified: "signed by a trusted key",
  displaced: "signed, but not where it is read",
  claimed: "a signature names it, unproven",
  signature: "the signature itself",
  unsigned: "anyone could have written it",
};

const SETTINGS: Record<string, string> = {
  "idp-entity-id": "Provider’s entity ID",
  "sp-entity-id": "Your entity ID",
  "acs-url": "Your consumer URL",
  "logout-url": "Your logout URL",
  "request-id": "Pending request ID",
};

const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
const clip = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most)}…` : text);
const badge = (tone: string, label = tone): HTMLElement => make("span", `badge ${tone}`, label);
const code = (text: string | null): HTMLElement => make("code", "", clip(text ?? "none", MOST_CHARACTERS));
const note = (...text: Child[]): HTMLElement => make("p", "note", ...text);
const field = (name: string, ...value: Child[]): HTMLElement =>
  make("div", "row field", make("b", "", name), make("div", "", ...value));

function section(title: string, aside: Child, ...content: Child[]): HTMLElement {
  return make("section", "", make("div", "heading", make("h2", "", title), aside), ...content);
}

function banner(tone: string, title: string, aside: Child, ...content: Child[]): HTMLElement {
  const element = section(title, aside, ...content);
  element.className = `verdict ${tone}`;
  return element;
}

export function drawProblem(error: { code: string; message: string }, ...more: Child[]): HTMLElement {
  const title = error.code === "config" ? "A setting cannot be used" : (REFUSALS[error.code] ?? "It is refused");
  return banner("failed", title, badge("failed", error.code), make("p", "", sentence(error.message)), ...more);
}

export function drawVerdict(
  { accepted, error, root, form, relay_state, checks }: Explanation,
  hasTrust: boolean,
): HTMLElement {
  const input = note(
    `${root || "No element"}, in ${form}`,
    relay_state !== null && ", with the RelayState ",
    relay_state !== null && code(relay_state),
  );
  if (error === null) return banner("passed", "Accepted", null, make("p", "", accepted), input);
  if (checks.some((check) => check.name === "Wrapping")) {
    const title = "Refused: this looks like a signature wrapping attack";
    return banner("failed", title, badge("failed", error.code), make("p", "", sentence(error.message)), input);
  }
  if (!hasTrust && error.code === "untrusted-signature") {
    const advice = "Add the provider’s certificate or metadata. Until then, anyone could have written all of this.";
    return banner("warning", "Not verified", null, make("p", "", advice), input);
  }
  return drawProblem(error, input);
}

export function drawReport(report: Explanation): HTMLElement[] {
  const checks = report.checks.map(({ name, outcome, detail }) =>
    make("div", "row", badge(outcome), make("b", "", name), make("div", "", sentence(detail))),
  );
  const legend = Object.entries(COVERAGE)
    .filter(([coverage]) => report.tree.some((element) => element.coverage === coverage))
    .map(([coverage, meaning]) => make("span", "", badge(coverage), ` ${meaning}`));
  const tree = make("div", "tree", ...report.tree.map(drawElement));
  tree.tabIndex = 0;
  const claims = userFirst(report.claims).map((claim) => {
    const where = [claim.part, claim.relative_time].filter((part) => part !== null).join(", ");
    return drawValue(claim, claim.name, make("span", "note", ` · ${where}`));
  });
  const settings = report.settings.map((setting) => drawValue(setting, SETTINGS[setting.name] ?? setting.name, null));
  const sections = [
    section(
      "Checks",
      button("Save report", () => download("sealwax-report.txt", report.text)),
      ...checks,
    ),
    section("What is signed", null, make("div", "legend note", ...legend), tree),
    settings.length > 0 &&
      section("Settings that it needs", null, note("They must match character for character."), ...settings),
    claims.length > 0 && section("Claims", null, ...claims),
    ...report.signatures.map((signature) => drawSignature(signature, report)),
  ];
  return sections.filter((section) => section !== false);
}

function userFirst(claims: Explanation["claims"]): Explanation["claims"] {
  const rank = ({ name, part }: Explanation["claims"][number]): number =>
    part === "attribute" ? 1 : name === "NameID" ? 0 : 2;
  return [...claims].sort((a, b) => rank(a) - rank(b));
}

function drawValue({ value, verified }: ExplainedValue, name: string, aside: Child): HTMLElement {
  const shown = code(value === "" || value !== value.trim() ? `"${value}"` : value);
  return make(
    "div",
    "row",
    badge(verified ? "verified" : "unverified"),
    make("b", "", name),
    make("div", "", shown, aside),
  );
}

function drawElement(element: ExplainedElement): HTMLElement {
  const { coverage, signature, id, label, text, omitted, warning } = element;
  const details = [id !== null && `#${id}`, label, omitted > 0 && `+${omitted} elements`].filter((detail) => detail);
  const content = make(
    "span",
    "",
    make("b", "", element.name),
    make("span", "detail", ` ${details.join(" ")}`),
    text !== "" && ` ${text}`,
    warning !== null && make("span", "alarm", `▲ ${sentence(warning)}`),
  );
  content.style.marginLeft = `min(${Math.min(element.depth - 1, MOST_INDENTS) * 0.9}rem, 30%)`;
  return make("div", `element ${coverage}`, make("span", "mark", `${coverage} ${signature ?? ""}`), content);
}

function drawSignature(signature: ExplainedSignature, { now, checks, trusted_certificates }: Explanation): HTMLElement {
  const { number, diagnosis } = signature;
  const outcome = checks.find((check) => check.name === `Signature ${number}`)?.outcome ?? "skipped";
  const references = signature.references.flatMap((reference, index) => {
    const matches = reference.claimed_digest === reference.computed_digest;
    return [
      field("Reference", code(reference.uri === "" ? '""' : reference.uri)),
      field("Transforms", ...reference.transforms.map((transform) => make("div", "", code(transform)))),
      field("Digest algorithm", code(reference.digest_algorithm)),
      reference.claimed_digest !== null && field("Claimed digest", code(reference.claimed_digest)),
      reference.computed_digest !== null &&
        field(
          "Computed digest",
          code(reference.computed_digest),
          " ",
          matches ? badge("passed", "the same") : badge("failed", "different"),
        ),
      drawOctets("Canonical bytes that were hashed", `hashed-${number}-${index + 1}.xml`, reference.unverified_octets),
    ];
  });
  const embedded = signature.embedded_certificates.map(({ certificate, trusted }) =>
    drawCertificate(
      "Embedded certificate",
      certificate,
      now,
      trusted ? badge("passed", "trusted key") : badge("warning", "not trusted"),
    ),
  );
  const trusted = (signature.signer === null ? trusted_certificates : [signature.signer]).map((certificate) =>
    drawCertificate("Trusted certificate", certificate, now, null),
  );
  return section(
    `Signature ${number}, in ${signature.parent || "the document"}`,
    badge(outcome, diagnosis === "holds" && outcome !== "passed" ? "holds, out of place" : diagnosis),
    ...embedded,
    ...trusted,
    field("Algorithm", code(signature.algorithm)),
    field("Canonicalization", code(signature.canonicalization)),
    ...references,
    drawOctets("Canonical SignedInfo", `signed-info-${number}.xml`, signature.unverified_signed_info),
  );
}

function drawCertificate(name: string, certificate: Certificate, now: string, mark: Child): HTMLElement {
  const { subject, fingerprint, not_before, not_after } = certificate;
  const time = Date.parse(now);
  const state = time > Date.parse(not_after) ? "expired" : time < Date.parse(not_before) && "not yet valid";
  const dates =
    Date.parse(not_before) > Date.parse(not_after)
      ? make("div", "note", "Its dates are impossible ", badge("warning", "never valid"))
      : make("div", "note", `Valid from ${not_before} to ${not_after} `, state !== false && badge("warning", state));
  return field(
    name,
    make("div", "", `${clip(subject, 200)} `, mark),
    make("div", "", code(`SHA-256 ${fingerprint}`)),
    dates,
  );
}

function drawOctets(title: string, file: string, octets: string | null): Child {
  if (octets === null) return null;
  const save = button("Save exactly", () => download(file, octets));
  return make(
    "details",
    "",
    make("summary", "", `${title} (unverified)`),
    make("pre", "", clip(octets, MOST_OCTETS)),
    save,
  );
}
