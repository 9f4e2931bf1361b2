import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "redis";
import { ServiceProvider } from "sealwax";
import { AT, IDP, issue, key, REQUEST, refuses, SP } from "../../tests/support.js";
import { redisReplayStore } from "../redis-replay.js";
import { freePort, serve } from "./hosts.js";

test("of many processes that share the Redis recipe, one takes a login", async (context) => {
  const port = await freePort();
  await serve(context, port, ["redis-server", "--bind", "127.0.0.1", "--port", `${port}`, "--save", ""]);
  const clients = await Promise.all(
    Array.from({ length: 8 }, () => createClient({ url: `redis://127.0.0.1:${port}` }).connect()),
  );
  const [xml, identityProviders] = [issue(), [{ entityId: IDP, certificates: [key("idp.crt")] }]];
  const logIn = (/** @type {(typeof clients)[0]} */ redis) =>
    new ServiceProvider({ ...SP, identityProviders, replayStore: redisReplayStore(redis) }).validateResponse(
      { xml },
      REQUEST,
      AT,
    );
  const [first] = clients;
  assert.ok(first);
  try {
    const outcomes = await Promise.all(
      clients.map((redis) =>
        logIn(redis).then(
          ({ name_id }) => name_id,
          ({ code }) => code,
        ),
      ),
    );
    assert.deepEqual(outcomes.sort(), ["alice", ...Array(7).fill("replay")]);
    const lifetimes = await Promise.all((await first.keys("sealwax:v1:*")).map((name) => first.ttl(name)));
    assert.deepEqual(
      lifetimes.map((seconds) => seconds > 540 && seconds <= 900),
      [true, true],
    );
  } finally {
    for (const redis of clients) redis.destroy();
  }
  await refuses("store", () => logIn(first));
});
