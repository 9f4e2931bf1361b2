import { handle } from "./handler.js";
import { asError, send, toRequest } from "./node.js";
import { checkOptions } from "./options.js";
import type { HandlerOptions, NodeRequest, NodeResponse } from "./types.js";

/** The handler as middleware for Express or Connect, with or without a body parser before it. Other paths pass on. */
export function expressMiddleware<Req extends NodeRequest = NodeRequest>(
  options: HandlerOptions<Req>,
): (req: Req, res: NodeResponse, next: (error?: unknown) => void) => void {
  const checked = checkOptions(options);
  const answer = async (req: Req, res: NodeResponse): Promise<boolean> => {
    const request = toRequest(req);
    const outcome = request && (await handle(checked, request, req));
    if (outcome) await send(outcome.response, res);
    return outcome !== undefined;
  };
  return (req, res, next) => {
    answer(req, res).then(
      (isAnswered) => isAnswered || next(),
      (thrown) => next(asError(thrown)),
    );
  };
}
