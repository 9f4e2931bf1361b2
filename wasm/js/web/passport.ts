import { callback, misuse } from "../arguments.js";
import { demandsShape } from "../demands.js";
import { SealwaxError } from "../error.js";
import type { Login } from "../login.js";
import { handle } from "./handler.js";
import { addCookies, asError, send, toRequest } from "./node.js";
import { checkOptions } from "./options.js";
import type { HandlerOptions, NodeRequest, OnLogin } from "./types.js";

/** Ours and passport-saml's. Passport passes any option on, and one that is ignored could be a demand. */
const LOGIN_OPTIONS = [...Object.keys(demandsShape), "binding", "additionalParams", "authnContext", "samlFallback"];

/** What Passport adds to a strategy for each request. */
interface Actions {
  success(user: unknown, info: { returnTo: string }): void;
  fail(challenge: { message: string }, status: number): void;
  error(error: unknown): void;
}

/**
 * The handler as a strategy for Passport. `verify` gives the user of a login, or `false` to refuse it.
 * After a success, `req.authInfo.returnTo` says where to redirect. A GET of a path that is none of the routes starts a login.
 */
export class PassportStrategy<Req extends NodeRequest = NodeRequest> {
  name = "saml";
  /** For Passport to call. */
  readonly authenticate: (req: unknown, options?: object) => void;

  constructor(
    options: Omit<HandlerOptions<Req>, "onLogin">,
    verify: (event: { login: Login; req: Req; entityId: string }) => unknown,
  ) {
    callback(verify, "verify");
    if (verify.length > 1) throw misuse("verify takes one object, and returns the user; it has no `done`");
    if (Object.hasOwn(options ?? {}, "onLogin")) throw misuse("a strategy has verify in place of options.onLogin");
    const checked = checkOptions<Req>({ ...options, onLogin: () => {} });

    async function run(actions: Actions, req: Req, given: object): Promise<void> {
      const ignored = LOGIN_OPTIONS.find((name) => name in given);
      if (ignored) throw misuse(`authenticate takes no ${ignored}; give the strategy loginOptions instead`);
      let success: Parameters<Actions["success"]> | undefined;
      const onLogin: OnLogin<Req> = async (login, { returnTo, entityId }) => {
        const user = await verify({ login, req, entityId });
        if (!user) throw new SealwaxError({ code: "forbidden", message: "verify gave no user for the login" });
        success = [user, { returnTo }];
      };
      if (req.res === undefined) throw misuse("the strategy needs req.res, which Express sets");
      const request = toRequest(req);
      const outcome = request && (await handle({ ...checked, onLogin }, request, req, true));
      if (outcome === undefined) return actions.fail({ message: "Nothing is here." }, 404);
      const { response, reference } = outcome;
      if (success) {
        addCookies(response, req.res);
        return actions.success(...success);
      }
      // Passport would let an error's message through to the browser, so ours answer by themselves.
      if (reference === undefined || ![400, 403].includes(response.status)) return send(response, req.res);
      actions.fail({ message: `The login was refused. Its reference is ${reference}.` }, response.status);
    }

    // Passport calls this on an object that inherits from the strategy.
    this.authenticate = function (this: Actions, req, given = {}) {
      run(this, req as Req, given).catch((error) => this.error(asError(error)));
    };
  }
}
