// All of the package: the verify-only exports, a whole service provider, and explanations.

import { loadOnce } from "./runtime.js";
import type { ModuleSource } from "./types.js";

export * from "./error.js";
export type * from "./explain.js";
export { explain } from "./explain.js";
export type * from "./login.js";
export { type LoadedMetadata, type LoadMetadataOptions, loadMetadata, type MetadataInput } from "./metadata.js";
export { MemoryReplayStore, type ReplayEntry, type ReplayStore } from "./replay.js";
export { ServiceProvider } from "./service-provider.js";
export type * from "./service-provider-types.js";
export * from "./signatures.js";
export type * from "./types.js";
export { expressMiddleware } from "./web/express.js";
export { createHandler } from "./web/handler.js";
export { PassportStrategy } from "./web/passport.js";
export type * from "./web/types.js";

/** Loads the module, by default from `full.wasm` beside this file. In Node it is loaded already. */
export function init(source?: ModuleSource): Promise<void> {
  return loadOnce(source, () => new URL("full.wasm", import.meta.url));
}
