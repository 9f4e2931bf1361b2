declare namespace Cloudflare {
  interface Env {
    ORIGIN: string;
    IDP_METADATA: string;
    SECRET: string;
    SESSIONS: KVNamespace;
    REPLAYS: DurableObjectNamespace<import("./replay.js").Replay>;
  }
}

declare module "sealwax/full.wasm" {
  const module: WebAssembly.Module;
  export default module;
}
