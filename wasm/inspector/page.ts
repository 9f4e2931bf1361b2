// The inspector's form: reading it, and explaining again whenever it changes.

import { SealwaxError } from "../js/error.js";
import { type ExplainOptions, type Explanation, explain } from "../js/explain.js";
import type { Allow } from "../js/types.js";
import { byId } from "./dom.js";
import { example, wrapped } from "./example.js";
import { drawProblem, drawReport, drawVerdict } from "./report.js";

const MOST_FILE_BYTES = 128 << 20;

const form = byId("inputs", HTMLFormElement);
const message = byId("message", HTMLTextAreaElement);
const trust = byId("trust", HTMLTextAreaElement);
const key = byId("key", HTMLTextAreaElement);
const now = byId("now", HTMLInputElement);
const issueTime = byId("issue-time", HTMLButtonElement);

/** A file stays bytes, since a text box would lose its encoding. The box shows its name until it is edited. */
const files = new Map<EventTarget | null, Uint8Array>();

function content(box: HTMLTextAreaElement): string | Uint8Array | undefined {
  return files.get(box) ?? (box.value.trim() === "" ? undefined : box.value);
}

function isXml(data: string | Uint8Array): boolean {
  const start = typeof data === "string" ? data : new TextDecoder().decode(data.subarray(0, 1024));
  return /^[\s\uFFFD]*</.test(start.slice(0, 1024).replaceAll("\0", ""));
}

function time(): Date {
  const written = now.value.trim();
  if (written === "" || written === "now") return new Date();
  // `Date` guesses at other forms, and moves 30 February into March.
  const day = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/.exec(written)?.[1];
  if (day !== undefined && new Date(day).toJSON()?.startsWith(day) && new Date(written).toJSON())
    return new Date(written);
  throw new SealwaxError({ code: "config", message: "expected a time with its zone, such as 2026-01-31T12:00:00Z" });
}

function options(): ExplainOptions {
  const [trusted, decryptionKey] = [content(trust), content(key)];
  const [entityId, acsUrl] = ["entity-id", "acs-url"].map((id) => byId(id, HTMLInputElement).value.trim());
  const password = byId("password", HTMLInputElement).value;
  return {
    now: time(),
    allow: new FormData(form).getAll("allow") as Allow[],
    ...(trusted !== undefined && (isXml(trusted) ? { metadata: trusted } : { certificates: [trusted] })),
    ...(decryptionKey !== undefined && { decryptionKeys: [decryptionKey] }),
    ...(password && { password }),
    ...(entityId && { entityId }),
    ...(acsUrl && { acsUrl: acsUrl.split(/\s+/) }),
  };
}

function show(verdict: HTMLElement | undefined, explanation?: Explanation): void {
  byId("welcome", HTMLElement).hidden = verdict !== undefined;
  byId("verdict", HTMLElement).replaceChildren(...(verdict ? [verdict] : []));
  byId("report", HTMLElement).replaceChildren(...(explanation ? drawReport(explanation) : []));
  const issued = explanation?.claims.find((claim) => claim.name === "IssueInstant" && claim.relative_time !== null);
  issueTime.value = issued?.value.trim().replace(/(T[\d:.]+)$/, "$1Z") ?? "";
  issueTime.disabled = issued === undefined;
}

function update(): void {
  const pasted = content(message);
  // An old verdict must not outlive its input, whatever happens next.
  show(undefined);
  if (pasted === undefined) return;
  try {
    const explanation = explain(pasted, options());
    show(drawVerdict(explanation, content(trust) !== undefined), explanation);
  } catch (error) {
    show(drawProblem(error instanceof SealwaxError ? error : { code: "external", message: String(error) }));
  }
}

async function open(box: HTMLTextAreaElement, file: File | undefined): Promise<void> {
  if (file === undefined) return;
  if (file.size > MOST_FILE_BYTES)
    return show(drawProblem({ code: "limit", message: "the file has more than 128 MiB" }));
  files.set(box, new Uint8Array(await file.arrayBuffer()));
  box.value = `[${file.name}, ${file.size} bytes]`;
  update();
}

function acceptFiles(opener: HTMLElement): void {
  const box = byId(opener.dataset.open ?? "", HTMLTextAreaElement);
  // A chooser outside the document could be collected while its dialog is open.
  const chooser = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  document.body.append(chooser);
  chooser.addEventListener("change", () => open(box, chooser.files?.[0]));
  opener.addEventListener("click", () => {
    chooser.value = "";
    chooser.click();
  });
  box.addEventListener("focus", () => files.has(box) && box.select());
  box.addEventListener("drop", (event) => {
    if (event.dataTransfer?.files.length) event.preventDefault();
    void open(box, event.dataTransfer?.files[0]);
  });
}

export function start(): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  form.addEventListener("input", (event) => {
    files.delete(event.target);
    clearTimeout(timer);
    timer = setTimeout(update, 150);
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("reset", () => {
    files.clear();
    show(undefined);
  });
  issueTime.addEventListener("click", () => {
    now.value = issueTime.value;
    update();
  });
  form.querySelectorAll<HTMLElement>("[data-open]").forEach(acceptFiles);
  for (const chooser of form.querySelectorAll<HTMLElement>("[data-example]")) {
    chooser.addEventListener("click", () => {
      form.reset();
      message.value = chooser.dataset.example === "wrapped" ? wrapped() : example.response;
      trust.value = example.certificate;
      now.value = example.now;
      update();
    });
  }
}
