import { expect, test } from 'vitest';
import { readDateTime } from '../../src/mapping/dates.ts';
import { startGateway } from '../support/gateway.js';

test.each([
  ["yyyy-MM-dd'T'HH:mm:ss'Z'", '2020-10-07T15:00:00Z'],
  ["dd.MM.yyyy HH:mm 'UTC'", '07.10.2020 15:00 UTC'],
  ["yyyy-MM-dd HH:mm 'GMT'ZZ", '2020-10-07 17:00 GMT+02:00'],
  ['yyyy-MM-dd hh:mm', '2020-10-07 17:00'],
  ["yyyy-MM-dd 'at' hh'h'mm", '2020-10-07 at 17h00'],
  ['yyyy-MM-dd H:mm a', '2020-10-07 5:00 PM'],
])('in Berlin, %s writes and reads 15:00 UTC as %s', async (dateFormat, written) => {
  const { data, calls } = await startGateway({
    schema: 'type Query { at(t: DateTime): DateTime @rest(source: "api", get: "/?t={args.t}", select: "{body.t}") }',
    source: { dateFormat, zone: 'Europe/Berlin' },
    service: () => ({ t: written }),
  });
  expect(await data('{ at(t: "2020-10-07T15:00:00Z") }')).toEqual({ at: '2020-10-07T15:00:00.000Z' });
  expect(calls[0].query.get('t')).toBe(written);
});

test('an hour of the afternoon that says AM is refused', () => {
  const style = { dateFormat: 'dd.MM.yyyy hh:mm a' };
  expect(() => readDateTime('01.03.2024 15:00 AM', style)).toThrow('is not a date');
  expect(readDateTime('01.03.2024 03:00 PM', style)).toBe('2024-03-01T15:00:00.000Z');
});
