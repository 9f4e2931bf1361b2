// Starting the examples, each in its runtime, on loopback.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { buildSync } from "esbuild";
import { Miniflare } from "miniflare";
import { inRepository } from "../../tests/support.js";
import { IDP_METADATA, SECRET } from "../../tests/visitor.js";

/** @import { TestContext } from "node:test" */
/** @typedef {{ port: number, log: () => string }} Host */

const cwd = inRepository("wasm/examples");

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/** Runs a server until the test ends, and waits for it to listen.
 * @type {(context: TestContext, port: number, command: string[], env?: object) => Promise<Host>} */
export async function serve(context, port, [program = "", ...args], env = {}) {
  const quiet = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
  const child = spawn(program, args, { cwd, env: { ...process.env, ...quiet, ...env }, detached: true });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (log += chunk));
  await once(child, "spawn");
  // The whole group, since npm's commands are wrappers.
  context.after(() => child.exitCode ?? process.kill(-Number(child.pid), "SIGKILL"));
  for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
    const socket = connect(port, "127.0.0.1");
    const isUp = await once(socket, "connect").then(Boolean, () => false);
    socket.destroy();
    if (isUp) return { port, log: () => log };
    await setTimeout(100);
  }
  assert.fail(`${program} does not listen: ${log}`);
}

/** @type {(command: (port: number) => string[]) => (context: TestContext, origin: string) => Promise<Host>} */
const program = (command) => async (context, ORIGIN) => {
  const PORT = await freePort();
  return serve(context, PORT, command(PORT), { ORIGIN, PORT, IDP_METADATA, SECRET });
};

/** @type {(context: TestContext, origin: string) => Promise<Host>} */
async function workerd(context, ORIGIN) {
  const { outputFiles } = buildSync({
    entryPoints: [`${cwd}/worker/index.js`],
    bundle: true,
    format: "esm",
    conditions: ["workerd"],
    external: ["cloudflare:workers", "sealwax/full.wasm"],
    write: false,
  });
  let log = "";
  const worker = new Miniflare({
    cf: false,
    host: "127.0.0.1",
    compatibilityDate: "2026-04-01",
    modulesRoot: "/",
    modules: [
      { type: "ESModule", path: "/index.js", contents: outputFiles[0]?.text ?? "" },
      {
        type: "CompiledWasm",
        path: "/sealwax/full.wasm",
        contents: readFileSync(`${cwd}/node_modules/sealwax/full.wasm`),
      },
    ],
    bindings: { ORIGIN, IDP_METADATA, SECRET },
    kvNamespaces: ["SESSIONS"],
    durableObjects: { REPLAYS: { className: "Replay", useSQLite: true } },
    handleRuntimeStdio(/** @type {NodeJS.ReadableStream[]} */ ...streams) {
      for (const stream of streams) stream.on("data", (chunk) => (log += chunk));
    },
  });
  context.after(() => worker.dispose());
  return { port: Number((await worker.ready).port), log: () => log };
}

const deno = ["node_modules/.bin/deno", "serve", "--no-lock", "--no-remote", "--allow-env", "--host=127.0.0.1"];

export const HOSTS = {
  express: program(() => [process.execPath, "express.js"]),
  passport: program(() => [process.execPath, "passport.js"]),
  hono: program(() => [process.execPath, "hono.js"]),
  deno: program((port) => [...deno, `--port=${port}`, "fetch.js"]),
  bun: program(() => ["node_modules/.bin/bun", "--no-install", "fetch.js"]),
  workerd,
};

/** Waits until the host has logged that many lines with this.
 * @type {(host: Host, pattern: RegExp, count?: number) => Promise<void>} */
export async function logs(host, pattern, count = 1) {
  const found = () => host.log().match(new RegExp(pattern, "g"))?.length ?? 0;
  for (let tries = 0; tries < 200 && found() < count; tries++) await setTimeout(50);
  assert.equal(found(), count, `${pattern} in ${host.log()}`);
}
