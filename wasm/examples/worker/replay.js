import { DurableObject, env } from "cloudflare:workers";

/** One object for each key. It takes no other call while it waits for its own storage, so `claim` is atomic. */
export class Replay extends DurableObject {
  async claim(/** @type {number} */ until) {
    if (await this.ctx.storage.get("used")) return false;
    await Promise.all([this.ctx.storage.put("used", true), this.ctx.storage.setAlarm(until)]);
    return true;
  }

  /** @override */
  async alarm() {
    await this.ctx.storage.deleteAll();
  }
}

/** @type {import("sealwax").ReplayStore} It keeps a key five minutes longer, for clocks that differ. */
export const replayStore = {
  insert: ({ key, expiresAt }) => env.REPLAYS.getByName(key).claim(expiresAt.getTime() + 300_000),
};
