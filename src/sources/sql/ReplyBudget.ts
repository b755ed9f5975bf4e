import { heapCost, heapCostInSteps } from '../../formats/heapCost.js';
import type { Steps } from '../../formats/slices.js';
import { utf8BytesInSteps } from '../../formats/utf8Bytes.js';
import { HEAP_ROOM, type HeapShare, heapIsFree } from '../HeapShare.js';
import { DatabaseError } from './DatabaseError.js';

/** A request's replies are not weighed until they come to this many bytes. */
const UNWEIGHED_BYTES = 128 * 1024;
// Bytes of heap, in step with formats/heapCost.ts.
const BYTE = 3;
const ROW = 260;
const VALUE = 70;

/** Holds one result to `maxResponseBytes` and to the room in the heap, while it arrives. */
export class ReplyBudget {
  readonly #mostBytes: number;
  readonly #share: HeapShare | undefined;
  #bytes = 0;
  #cost = 0;
  #granted = 0;

  constructor(mostBytes: number, share?: HeapShare) {
    this.#mostBytes = mostBytes;
    this.#share = share?.isOpen ? share : undefined;
  }

  addRow(values: number): void {
    this.#cost += ROW + values * VALUE;
  }

  /** Counts bytes off the socket, so that one huge value is stopped too. Gives an error once there are too many. */
  addBytes(count: number): DatabaseError | undefined {
    this.#bytes += count;
    this.#cost += count * BYTE;
    if (this.#share) this.#share.received += count;
    if (this.#bytes <= this.#mostBytes) return this.#isWeighed ? this.#takeRoom() : undefined;
    return new DatabaseError('BAD_UPSTREAM_DATA', `its rows are larger than maxResponseBytes (${this.#mostBytes}).`);
  }

  /** For a column's JSON that is about to be parsed. */
  addJson(text: string): DatabaseError | undefined {
    if (!this.#isWeighed) return undefined;
    this.#cost += heapCost(Buffer.from(text), 'json');
    return this.#takeRoom();
  }

  *addLongJson(text: string): Steps<DatabaseError | undefined> {
    const cost = yield* heapCostInSteps(yield* utf8BytesInSteps(text), 'json');
    this.#cost += cost;
    return this.#takeRoom();
  }

  get #isWeighed(): boolean {
    return (this.#share?.received ?? this.#bytes) > UNWEIGHED_BYTES;
  }

  #takeRoom(): DatabaseError | undefined {
    const more = this.#cost - this.#granted;
    const fits = this.#share ? this.#share.take(more) : heapIsFree(more);
    if (fits) {
      if (this.#share) this.#granted = this.#cost;
      return undefined;
    }
    const advice = "Ask for fewer rows, or raise Node's --max-old-space-size.";
    const isPassing = (this.#share?.held ?? 0) + more <= HEAP_ROOM;
    return new NoRoomForRows(`the heap has no room for this request's rows. ${advice}`, isPassing);
  }
}

export class NoRoomForRows extends DatabaseError {
  /** They may fit once other requests have ended. */
  readonly isPassing: boolean;

  constructor(message: string, isPassing: boolean) {
    super('BAD_UPSTREAM_DATA', message);
    this.isPassing = isPassing;
  }
}
