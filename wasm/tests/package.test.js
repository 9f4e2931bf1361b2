import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { AT, emptyFolder, IDP, inRepository, issue, key, refuses, SP, wrong } from "./support.js";

/** @type {(file: string) => string} */
const packaged = (file) => inRepository(`wasm/pkg/${file}`);

test("the verify-only module and its script are at most 150 KB gzipped together", (context) => {
  const probe = ["-c", "source toolchain.sh && has_rustup_target wasm32-unknown-unknown"];
  if (spawnSync("bash", probe, { cwd: inRepository("wasm") }).status === 0) {
    return context.skip("the figure needs a standard library that is built from source");
  }
  const size = ["verify.wasm", "verify.js"].reduce(
    (sum, file) => sum + gzipSync(readFileSync(packaged(file)), { level: 9 }).length,
    0,
  );
  assert.ok(size <= 150_000, `${size} bytes`);
});

test("the scripts use no Node-only API, and the types have no `any`", () => {
  for (const file of ["verify.js", "verify.node.js", "full.js", "full.node.js"]) {
    assert.doesNotMatch(
      readFileSync(packaged(file), "utf8"),
      /^import |\b(import|require|eval|Function)\(|\b(process|Buffer)\.\w/m,
    );
  }
  for (const file of readdirSync(packaged("types"), { recursive: true, encoding: "utf8" })) {
    if (!file.endsWith(".d.ts")) continue;
    assert.doesNotMatch(readFileSync(packaged(`types/${file}`), "utf8").replace(/\/\*.*?\*\//gs, ""), /\bany\b/);
  }
});

test("the portable entry point takes a compiled module, as edge runtimes give", async () => {
  /** @type {typeof import("#sealwax/verify")} */
  const { init, canonicalize } = await import(pathToFileURL(packaged("verify.js")).href);
  await refuses("config", () => canonicalize("<a/>"), /init\(\)/);
  await refuses("config", () => init(wrong(7)));
  await refuses("config", () => init(new Uint8Array(8)), /cannot be loaded/);
  await init(new WebAssembly.Module(readFileSync(packaged("verify.wasm"))));
  assert.equal(canonicalize("<a/>"), "<a></a>");
});

test("the tarball, installed in an empty folder, type-checks and verifies a login", (context) => {
  const cwd = emptyFolder(context);
  /** @type {(command: string, ...args: string[]) => string} */
  const run = (command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8" }).trim();
  const tarball = run("npm", "pack", "--silent", packaged(""));
  run("npm", "install", "--silent", "--offline", "--no-audit", "--prefix", cwd, `./${tarball}`);
  const identityProviders = [{ entityId: IDP, certificates: [key("idp.crt")], allowUnsolicited: true }];
  writeFileSync(
    join(cwd, "login.mts"),
    `import { init, type Login, MemoryReplayStore, ServiceProvider } from "sealwax";
    import { Verifier } from "sealwax/verify";
    await init();
    const options = ${JSON.stringify({ ...SP, identityProviders })};
    const xml = ${JSON.stringify(issue({ "request-id": undefined }))};
    const sp = new ServiceProvider({ ...options, replayStore: new MemoryReplayStore() });
    const login: Login = await sp.validateUnsolicitedResponse({ xml }, { now: new Date(${AT.now.getTime()}) });
    const { octets } = new Verifier({ certificates: options.identityProviders[0].certificates }).verify(xml);
    console.log(login.name_id, octets.includes(">alice<"));`,
  );
  run(
    inRepository("wasm/node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "login.mts",
  );
  assert.equal(run(process.execPath, "login.mjs"), "alice true");
});
