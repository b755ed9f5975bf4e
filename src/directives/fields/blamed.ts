import { GatewayError } from '../../errors/GatewayError.js';
import { ValueError } from '../../errors/ValueError.js';
import { PartlyGivenError } from '../../mapping/template.js';

/** The error for a request that cannot be built, by whose value it was. */
export function blamed(error: unknown): unknown {
  if (error instanceof PartlyGivenError && error.absent.steps[0] === 'parent')
    return new GatewayError('BAD_UPSTREAM_DATA', error.message);
  return error instanceof ValueError ? new GatewayError('BAD_USER_INPUT', `Invalid argument: ${error.message}`) : error;
}
