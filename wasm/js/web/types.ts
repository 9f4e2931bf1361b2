import type { SealwaxError } from "../error.js";
import type { Login } from "../login.js";
import type { ServiceProvider } from "../service-provider.js";
import type { LoginOptions, LogoutRequest, MetadataOptions, PostSoap, Session } from "../service-provider-types.js";

type Awaitable<T> = T | Promise<T>;
// biome-ignore lint/suspicious/noConfusingVoidType: a callback without a return statement gives void
type Reply = Awaitable<Response | undefined | void>;

/** A value, or a function that gives it for each request. */
export type PerRequest<T, Context> = T | ((request: Request, context: Context) => Awaitable<T>);

/** What each callback is told. */
export interface HandlerEvent<Context> {
  /** Its body has been read. */
  request: Request;
  /** What the handler was called with besides the request. For Express and Passport it is `req`. */
  context: Context;
  /** Added to the response. Append your `Set-Cookie` here. */
  headers: Headers;
  /** Of the service provider that was chosen. With tenants, record this in the session. */
  entityId: string;
}

/** Starts the application's session. Unless it gives a Response, the browser goes on to `returnTo`, which is checked. */
export type OnLogin<Context = unknown> = (login: Login, event: HandlerEvent<Context> & { returnTo: string }) => Reply;

/** The handler sets the time, the RelayState and the ACS URL. */
export type HandlerLoginOptions = Omit<LoginOptions, "now" | "relayState" | "acsUrl">;

export interface HandlerOptions<Context = unknown> {
  /** A function chooses among tenants, and gives `undefined` where there is none. */
  serviceProvider: ServiceProvider | ((request: Request, context: Context) => Awaitable<ServiceProvider | undefined>);
  /** At least 32 random characters, the same in every process. Of several, the first signs and all are accepted. */
  secret: string | readonly string[];
  onLogin: OnLogin<Context>;
  /** Ends this browser's session, and gives the login that it had, if the provider is to end its own too. */
  onLogout?: (event: HandlerEvent<Context>) => Awaitable<Session | null | undefined>;
  /** Ends each session for which `logout.ends(login)` holds. If it is missing, throws or gives `false`, the answer is a failure. */
  onProviderLogout?: (logout: Omit<LogoutRequest, "respond">, event: HandlerEvent<Context>) => unknown;
  /**
   * In place of a line on the console. For a refusal, it may give the Response. `status` is null for a fault
   * after which the user is led on, such as a logout that the provider does not confirm.
   */
  onError?: (
    error: SealwaxError,
    event: Omit<HandlerEvent<Context>, "entityId"> & { reference: string; status: number | null },
  ) => Reply;
  /** An `identityProvider` here outranks the `provider` parameter. */
  loginOptions?: PerRequest<HandlerLoginOptions, Context>;
  metadataOptions?: MetadataOptions;
  /** Where users may return to, besides paths on this site. */
  returnOrigins?: readonly string[];
  /** Where they go otherwise. By default `/`. */
  home?: string;
  /** In bytes. By default 1 MiB. */
  bodyLimit?: number;
  /** A discovery service, for a login that names no provider. */
  discoveryUrl?: string;
  /** For providers that have `useArtifacts`. */
  postSoap?: PostSoap;
}

/** Answers every request: with 404 if it is for none of the routes. */
export type Handler<Context = unknown> = (
  request: Request,
  ...context: undefined extends Context ? [context?: Context] : [context: Context]
) => Promise<Response>;

/** What is used of a request of Node's or of Express's. */
export interface NodeRequest extends AsyncIterable<unknown> {
  method?: string | undefined;
  url?: string | undefined;
  originalUrl?: string;
  protocol?: string;
  headers: Record<string, string | string[] | undefined>;
  readableEnded: boolean;
  body?: unknown;
  res?: NodeResponse | undefined;
}

export interface NodeResponse {
  statusCode: number;
  setHeader(name: string, value: string): unknown;
  appendHeader(name: string, value: string): unknown;
  end(body: Uint8Array): unknown;
}
