import type { Transforms } from 'trestle-gateway';

export const transforms = {
  // A transform gets the value as it was sent. What it throws becomes a problem at that place in the payload.
  celsiusToFahrenheit(celsius: unknown) {
    if (!/^-?\d+(\.\d+)?$/.test(String(celsius))) throw new Error('expected degrees such as 21.5.');
    return Math.round(Number(celsius) * 180 + 3200) / 100;
  },
} satisfies Transforms;
