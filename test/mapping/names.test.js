import { expect, test } from 'vitest';
import { compileKeyFinder, rename } from '../../src/mapping/names.ts';

test.each(['first_name', 'FIRST-NAME', 'First Name', 'firstname'])('firstName finds the key "%s"', (key) => {
  expect(compileKeyFinder('firstName')({ other: 1, [key]: 2 })).toBe(key);
});

test('the exact key wins over loose ones', () => {
  expect(compileKeyFinder('userId')({ user_id: 1, userId: 2, USERID: 3 })).toBe('userId');
});

test('two loose keys are an error that names both, on every row', () => {
  const find = compileKeyFinder('userId');
  for (const id of [1, 2]) expect(() => find({ user_id: id, USERID: id })).toThrow(/user_id.*USERID/);
});

test('inherited keys do not count', () => {
  expect(compileKeyFinder('constructor')({})).toBeUndefined();
  expect(compileKeyFinder('userId')(Object.create({ user_id: 1 }))).toBeUndefined();
});

test('rows of different shapes each get their own answer', () => {
  expect([{ a_b: 1 }, { AB: 1 }, { c: 1 }, { a_b: 1 }].map(compileKeyFinder('aB'))).toEqual([
    'a_b',
    'AB',
    undefined,
    'a_b',
  ]);
});

test.each([
  ['firstName', 'snake_case', 'first_name'],
  ['imageURLPath', 'kebab-case', 'image-url-path'],
  ['userIDs', 'snake_case', 'user_ids'],
  ['firstName', 'PascalCase', 'FirstName'],
  ['firstName', undefined, 'firstName'],
])('%s in %s is %s', (name, naming, expected) => expect(rename(name, naming)).toBe(expected));
