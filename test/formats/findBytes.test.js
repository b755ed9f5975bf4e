import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findBytes } from '../../src/formats/findBytes.ts';
import { atOnce } from '../../src/formats/slices.ts';

test('it finds what a Buffer finds', () => {
  const bits = (limits) => fc.uint8Array({ max: 1, ...limits });
  fc.assert(
    fc.property(bits({ size: 'medium' }), bits({ minLength: 1, maxLength: 7 }), fc.nat(9), (bytes, wanted, from) => {
      expect(atOnce(findBytes(bytes, wanted, from))).toBe(Buffer.from(bytes).indexOf(wanted, from));
    }),
    { seed: 3, numRuns: 1000 },
  );
});

test('content that is nearly the boundary all the way is not read again for each byte', () => {
  const dashes = Array(5000).fill(0x2d);
  let reads = 0;
  const counted = new Proxy(dashes, {
    get(target, key) {
      reads++;
      return target[key];
    },
  });
  expect(atOnce(findBytes(counted, Buffer.from(`${'-'.repeat(200)}x`), 0))).toBe(-1);
  expect(reads).toBeLessThan(10 * dashes.length);
});
