// The last step of wasm/build: bundles the entry points and the inspector page into pkg/.

import { createHash } from "node:crypto";
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

/** @type {(path: string) => string} */
const read = (path) => readFileSync(path, "utf8");

/** @type {(entry: string, source: string, minify?: boolean) => string} */
function bundle(entry, source, minify = false) {
  const { outputFiles } = buildSync({
    stdin: { contents: source, resolveDir: "." },
    tsconfigRaw: { compilerOptions: { paths: { "#glue": [`./glue/${entry}.js`] }, baseUrl: "." } },
    bundle: true,
    format: "esm",
    target: "es2022",
    minify,
    write: false,
  });
  return outputFiles.map((file) => file.text).join("");
}

/** Source that loads a module from inside the script, which takes neither a file system nor a connection. */
function embedding(/** @type {string} */ entry) {
  const encoded = readFileSync(`pkg/${entry}.wasm`).toString("base64");
  return `import { loadFromBase64 } from "./js/runtime.ts"; loadFromBase64("${encoded}");`;
}

for (const entry of ["verify", "full"]) {
  copyFileSync(`glue/${entry}_bg.wasm`, `pkg/${entry}.wasm`);
  const exports = `export * from "./js/${entry}.ts";`;
  writeFileSync(`pkg/${entry}.js`, bundle(entry, exports, entry === "verify"));
  writeFileSync(`pkg/${entry}.node.js`, bundle(entry, exports + embedding(entry)));
  const sizes = ["wasm", "js"].map((kind) => {
    const bytes = readFileSync(`pkg/${entry}.${kind}`);
    return `${entry}.${kind} has ${bytes.length} bytes, ${gzipSync(bytes, { level: 9 }).length} gzipped`;
  });
  console.log(sizes.join("; "));
}

const script = bundle("full", `${embedding("full")} import { start } from "./inspector/page.ts"; start();`, true);
const style = read("inspector/page.css");
/** @type {(text: string) => string} */
const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
const page = read("inspector/page.html")
  .replace("SCRIPT_HASH", hash(script))
  .replace("STYLE_HASH", hash(style))
  .replace('<link rel="stylesheet" href="page.css">', () => `<style>${style}</style>`)
  .replace('<script type="module" src="page.ts"></script>', () => `<script type="module">${script}</script>`);
writeFileSync("pkg/inspector.html", page);

const internals = ["arguments", "demands", "input", "message", "own-metadata", "runtime", "settings"];
const webInternals = ["body", "login", "logout", "node", "options", "pending-cookies", "responses", "site", "visit"];
for (const name of [...internals, ...webInternals.map((name) => `web/${name}`)]) rmSync(`pkg/types/${name}.d.ts`);
/** @type {object} */
const manifest = JSON.parse(read("js/manifest.json"));
writeFileSync("pkg/package.json", `${JSON.stringify({ ...manifest, version: process.argv[2] }, null, 2)}\n`);
copyFileSync("README.md", "pkg/README.md");
for (const licence of ["LICENSE-MIT", "LICENSE-APACHE"].filter((name) => existsSync(`../${name}`))) {
  copyFileSync(`../${licence}`, `pkg/${licence}`);
}
