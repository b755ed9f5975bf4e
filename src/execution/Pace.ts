import { runRest, type Steps, type Stop } from '../formats/slices.js';

const ITEMS_BETWEEN_LOOKS = 16;
/** Longer than a slice, so that a pause of the collector seldom parts a list from the batches of its siblings. */
const FREE_MS = 50;

type Visit = (index: number) => void;

function* visitRest(start: number, count: number, visit: Visit): Steps<void> {
  for (let index = start; index < count; index++) {
    if (index % ITEMS_BETWEEN_LOOKS === 0) yield;
    visit(index);
  }
}

/** Lets one operation work through its lists in one go, until they have taken long. From then on it is in slices. */
export class Pace {
  #spentMs = 0;

  /**
   * Calls `visit` with each index below `count`. It gives a promise only if some are left for later.
   * The first few never are, since a result's size is judged by the first row of each list.
   */
  each(count: number, visit: Visit, stop?: Stop): Promise<void> | undefined {
    if (count <= ITEMS_BETWEEN_LOOKS) {
      for (let index = 0; index < count; index++) visit(index);
      return undefined;
    }
    const spentBefore = this.#spentMs;
    const startedAt = performance.now();
    for (let index = 0; index < count; ) {
      if (index > 0 && this.#spentMs > FREE_MS) return runRest(visitRest(index, count, visit), stop);
      for (const end = Math.min(count, index + ITEMS_BETWEEN_LOOKS); index < end; index++) visit(index);
      this.#spentMs = spentBefore + performance.now() - startedAt;
    }
    return undefined;
  }
}
