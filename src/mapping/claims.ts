import { GatewayError } from '../errors/GatewayError.js';

export function missingClaim(written: string): GatewayError {
  return new GatewayError('UNAUTHENTICATED', `This needs a signed-in caller with ${written}.`);
}

/** A missing `auth` value never leaves a key or a pair out, which could widen a call. */
export function requireClaim(written: string): (value: unknown) => unknown {
  return (value) => {
    if (value !== undefined && value !== null && value !== '') return value;
    throw missingClaim(written);
  };
}
