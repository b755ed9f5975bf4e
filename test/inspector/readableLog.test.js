import { expect, test } from 'vitest';
import { readableLog } from '../../src/inspector/readableLog.ts';

function shown(entry) {
  const said = [];
  readableLog((text) => said.push(text)).write(`${JSON.stringify({ level: 'error', time: new Date(), ...entry })}\n`);
  return said.join('').slice('00:00:00 '.length);
}

test('a stack ends at the project’s own code', () => {
  const stack = 'Error: oops\n    at a (/p/resolvers/a.ts:2:3)\n    at b (/p/node_modules/graphql/b.js:1:1)';
  expect(shown({ msg: 'Failed.', err: { stack } })).toMatch(/^error: Failed\.\n +Error: oops\n.*a\.ts:2:3\)$/);
});

test('a service’s text cannot drive the terminal or start a line', () => {
  expect(shown({ msg: 'Failed.', detail: 'a\u001b[2J\nb' })).toBe('error: Failed.\n    detail: a [2J b');
});
