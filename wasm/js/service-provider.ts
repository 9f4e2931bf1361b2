import { type Logout, pending_login, Sending } from "#glue";
import { type Checked, callback, date, fields, flag, isA, misuse, name, now, optional, text } from "./arguments.js";
import { demands, demandsShape } from "./demands.js";
import { type Refusal, SealwaxError } from "./error.js";
import { bounded, documentInput } from "./input.js";
import type { Login } from "./login.js";
import { formData, messageInput } from "./message.js";
import { ownMetadata } from "./own-metadata.js";
import { faultWithin, type Held, release } from "./replay.js";
import { call, Owner, parse } from "./runtime.js";
import type * as Types from "./service-provider-types.js";
import { sessionHandle } from "./session.js";
import { binding, configure, type Settings, settingsOf } from "./settings.js";
import type { TimeOptions } from "./types.js";

const LONGEST_LOGOUT_WAIT = 2000;
/** @internal */
export const LOST_COOKIE =
  "It has expired, was answered already, or was started in another browser or on another host. " +
  "A cookie that keeps it needs SameSite=None and Secure, because the provider posts from another site";

const timeOptions = fields({ now });
const foreignRequest = fields({ id: name, identityProvider: name, expiresAt: date });
const sendShape = { binding: optional(binding), now };
const relayShape = { ...sendShape, relayState: optional(text) };
const loginOptions = fields({ ...relayShape, ...demandsShape });

function sending(options: Checked<typeof sendShape> & { relayState?: string | undefined }): Sending {
  return new Sending(options.binding, options.relayState, options.now);
}

type Sent = [[url: string, form: [[string, string][], string, string] | null], [id: string, pending: string]];

function delivery([[url, form]]: Sent): Types.Delivery {
  if (form === null) return { method: "GET", url };
  return { method: "POST", url, fields: Object.fromEntries(form[0]), html: form[1], content_security_policy: form[2] };
}

function request(json: string): Types.SentRequest {
  const sent = parse<Sent>(json);
  return { ...delivery(sent), request_id: sent[1][0], pending: sent[1][1] };
}

function storedRequest(pending: unknown): string {
  if (pending !== undefined && pending !== null && pending !== "") return name(pending, "pending");
  const message = `no request is pending in this browser. ${LOST_COOKIE}`;
  throw new SealwaxError({ code: "in-response-to", message });
}

function storedLogin(pending: unknown): string {
  if (typeof pending !== "object" || pending === null) return storedRequest(pending);
  const { id, identityProvider, expiresAt } = foreignRequest(pending, "pending");
  return call(() => pending_login(id, identityProvider, expiresAt));
}

async function carry(post: Types.PostSoap, url: string, xml: string): Promise<unknown> {
  try {
    return await post(url, xml);
  } catch (cause) {
    const message = "the artifact resolution service gave no answer; see this error's cause";
    throw new SealwaxError({ code: "external", message }, { cause });
  }
}

/** An application that takes logins from one or more identity providers. */
export class ServiceProvider {
  readonly #settings: Settings;

  constructor(options: Types.ServiceProviderOptions) {
    this.#settings = configure(options);
    settingsOf.set(this, this.#settings);
  }

  /** Our metadata, to register with providers. */
  metadata(options?: Types.MetadataOptions): string {
    return ownMetadata(this.#settings, options);
  }

  /** Why no login could start, for each provider of which that is so. Log these at start-up. */
  loginProblems(): Refusal[] {
    return parse(call(() => this.#settings.receiver.handle.login_problems()));
  }

  /** Makes an AuthnRequest. With the Redirect binding, which is preferred, its `url` is the login URL. */
  requestLogin(options?: Types.LoginOptions): Types.SentRequest {
    const checked = loginOptions(options, "options");
    const { receiver, providers } = this.#settings;
    const provider = checked.identityProvider ?? (providers.length === 1 ? providers[0] : undefined);
    if (provider === undefined)
      throw misuse(`${providers.length} providers are trusted, so give options.identityProvider`);
    return request(call((lend) => receiver.handle.request_login(provider, demands(checked, lend), sending(checked))));
  }

  /** Validates the answer to a request, and records both in the replay store. */
  async validateResponse(
    message: Types.PostedMessage,
    pending: Types.PendingLogin,
    options?: TimeOptions,
  ): Promise<Login> {
    return this.#validate(message, storedLogin(pending), options);
  }

  /** Validates a response that answers no request, from a provider that has `allowUnsolicited`. */
  validateUnsolicitedResponse(message: Types.PostedMessage, options?: TimeOptions): Promise<Login> {
    return this.#validate(message, undefined, options);
  }

  /**
   * Fetches the Response that an artifact stands for through `post`, and validates it as a posted one.
   * `parameters` is the query or the form. Its RelayState is the `request_id` of `pending`.
   */
  async resolveArtifact(
    parameters: Types.Form,
    pending: Types.PendingLogin | { unsolicited: true },
    post: Types.PostSoap,
    options?: TimeOptions,
  ): Promise<Login> {
    const [{ receiver, limits, store }, { now }, started] = [
      this.#settings,
      timeOptions(options, "options"),
      Date.now(),
    ];
    callback(post, "post");
    const isUnsolicited = isA("Object", pending) && (pending as { unsolicited?: unknown }).unsolicited === true;
    const [data, stored] = [formData(parameters, "parameters"), isUnsolicited ? undefined : storedLogin(pending)];
    const exchange = new Owner(
      () => receiver.handle.resolve_artifact(bounded(data, "parameters", 1 << 16), stored, now),
      () => {},
    );
    try {
      const answer = await carry(post, ...call((): [string, string] => [exchange.handle.url(), exchange.handle.xml()]));
      const later = now + Date.now() - started;
      const json = call((lend) =>
        receiver.handle.validate_resolved(exchange.handle, lend(documentInput(answer, "the answer", limits)), later),
      );
      return await release(parse<Held<Login>>(json), store, later);
    } finally {
      exchange.free();
    }
  }

  /** Decodes a message without verifying anything. */
  peek(message: Types.Message): Types.Unverified {
    type Claim = string | null;
    const json = call((lend) => lend(messageInput(message, this.#settings.limits)).peek());
    const [issuer, inResponseTo, relayState, isLogoutRequest] = parse<[Claim, Claim, Claim, boolean]>(json);
    return {
      unverified_issuer: issuer,
      unverified_in_response_to: inResponseTo,
      unverified_relay_state: relayState,
      is_logout_request: isLogoutRequest,
    };
  }

  /** Asks the provider of a session to end it. This needs a signing key. */
  requestLogout(session: Types.Session, options?: Types.SendOptions & { relayState?: string }): Types.SentRequest {
    const checked = fields(relayShape)(options, "options");
    return request(
      call((lend) => this.#settings.receiver.handle.request_logout(lend(sessionHandle(session)), sending(checked))),
    );
  }

  /** Validates the answer to `requestLogout`. */
  async validateLogoutResponse(
    message: Types.Message,
    pending: string,
    options?: TimeOptions,
  ): Promise<Types.LogoutResponse> {
    const [{ receiver, limits, store }, { now }] = [this.#settings, timeOptions(options, "options")];
    const stored = storedRequest(pending);
    const json = call((lend) =>
      receiver.handle.validate_logout_response(lend(messageInput(message, limits)), stored, now),
    );
    return release(parse<Held<Types.LogoutResponse>>(json), store, now);
  }

  /**
   * Takes a provider's request to end sessions, lets `end` end them, and gives the answer to send.
   *
   * An authentic request that passes the schema is answered: with a failure if it is stale or if `end` throws, and then `error` says why.
   * A retry is passed to `end` again. Any other message is refused with an exception.
   */
  async answerLogoutRequest(
    message: Types.Message,
    end: (request: Omit<Types.LogoutRequest, "respond">) => unknown,
    options?: Types.SendOptions,
  ): Promise<Types.LogoutAnswer> {
    const checked = fields(sendShape)(options, "options");
    callback(end, "end");
    const logout = this.#readLogout(message, false, checked.now);
    try {
      const { respond: _, ...request } = await this.#recordLogout(message, logout, checked.now, true);
      await end(request);
    } catch (error) {
      return { ...this.#respond(logout, true, checked), error };
    }
    return { ...this.#respond(logout, false, checked), error: null };
  }

  /** Validates a provider's request to end sessions. Unlike `answerLogoutRequest`, it refuses a retry as a replay. */
  async validateLogoutRequest(message: Types.Message, options?: TimeOptions): Promise<Types.LogoutRequest> {
    const { now } = timeOptions(options, "options");
    return this.#recordLogout(message, this.#readLogout(message, false, now), now, false);
  }

  /** Releases its memory now instead of when it is collected. */
  free(): void {
    this.#settings.receiver.free();
  }

  #readLogout(message: Types.Message, isRepeat: boolean, now: number): Logout {
    const { receiver, limits } = this.#settings;
    return call((lend) => receiver.handle.validate_logout_request(lend(messageInput(message, limits)), isRepeat, now));
  }

  /** A store that fails or stalls must not keep a user logged in, so the request then passes. */
  async #recordLogout(
    message: Types.Message,
    first: Logout,
    now: number,
    allowsRetry: boolean,
  ): Promise<Types.LogoutRequest> {
    const held = parse<Held<Types.LogoutRequest>>(call(() => first.describe()));
    const fault = await faultWithin(LONGEST_LOGOUT_WAIT, release(held, this.#settings.store, now));
    const isRepeat = fault?.code === "replay";
    if (isRepeat && !allowsRetry) throw fault;
    const logout = isRepeat ? this.#readLogout(message, true, now) : first;
    return {
      ...held[0],
      repeat: isRepeat,
      ends: (session) => call((lend) => logout.ends(lend(sessionHandle(session)))),
      respond: (options) => {
        const checked = fields({ ...sendShape, failed: flag })(options, "options");
        return this.#respond(logout, checked.failed, checked);
      },
    };
  }

  #respond(logout: Logout, hasFailed: boolean, options: Checked<typeof sendShape>): Types.Delivery {
    return delivery(
      parse(call(() => this.#settings.receiver.handle.respond_to_logout(logout, hasFailed, sending(options)))),
    );
  }

  async #validate(message: unknown, pending: string | undefined, options: unknown): Promise<Login> {
    const [{ receiver, limits, store }, { now }] = [this.#settings, timeOptions(options, "options")];
    const json = call((lend) => receiver.handle.validate_response(lend(messageInput(message, limits)), pending, now));
    return release(parse<Held<Login>>(json), store, now);
  }
}
