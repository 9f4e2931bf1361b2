/** @type {(redis: Pick<import("redis").RedisClientType, "sendCommand">) => import("sealwax").ReplayStore} */
export const redisReplayStore = (redis) => ({
  async insert({ key, checkedAt, expiresAt }) {
    // Five minutes longer, for clocks that differ.
    const milliseconds = expiresAt.getTime() - checkedAt.getTime() + 300_000;
    return (await redis.sendCommand(["SET", `sealwax:${key}`, "1", "NX", "PX", `${milliseconds}`])) !== null;
  },
});
