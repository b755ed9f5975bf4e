import { expect, onTestFinished, test, vi } from 'vitest';
import { Pace } from '../../src/execution/Pace.ts';

test('once an operation has spent its time, a list is still begun at once and is ended in slices', async () => {
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const pace = new Pace();
  await pace.each(40, () => (now += 10));
  const visited = [];
  const rest = pace.each(40, (index) => visited.push(index));
  expect([visited.includes(0), visited.includes(39)]).toEqual([true, false]);
  await rest;
  expect(visited).toEqual([...Array(40).keys()]);
});
