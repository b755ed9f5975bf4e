import type { IncomingMessage } from 'node:http';
import { isZip } from '../formats/binary.js';
import { heapCostInSteps } from '../formats/heapCost.js';
import { recogniseFormat } from '../formats/recognise.js';
import { inSlices, type Steps } from '../formats/slices.js';
import { workbookCost } from '../formats/xlsx/workbookCost.js';
import type { Settings } from '../project/config.js';
import { HEAP_ROOM, HeapShare } from '../sources/HeapShare.js';
import { HttpError } from './HttpError.js';

/** A body up to this size always has room. Large ones must not shut out small requests, which their count bounds. */
const SMALL_BYTES = 16_384;
/** A body that has not grown by `SMALL_BYTES` in this many seconds gives way to others. */
const STALLED_SECONDS = 2;
/** A payload is held as parsed, as variables and as results, where a reply has no variables. */
const COPIES = 1.5;
/** The limits on a payload bound it, so one alone is admitted however it is weighed, with room left for its replies. */
const MOST_FOR_ONE = 0.75 * HEAP_ROOM;

const INCOMING = Symbol('incoming');
type Watched = IncomingMessage & { [INCOMING]?: IncomingBody };

export const incomingBodyOf = (request: Watched): IncomingBody | undefined => request[INCOMING];

const noRoom = (why: string): HttpError =>
  new HttpError(503, 'UNAVAILABLE', `The gateway has no room for this body just now: ${why}.`, { 'retry-after': '1' });
const tooManyBytes = (): HttpError => noRoom('those in flight fill limits.concurrentBytes');
const stalled = (why: string): HttpError =>
  new HttpError(408, 'BAD_REQUEST', `The body stopped arriving: ${why}.`, { connection: 'close' });

function textCost(body: Buffer): Steps<number> {
  // Whatever its charset and its byte-order mark, the marks of a format are ASCII.
  const start = body.toString('latin1', 0, 4000).replace(/[^\t-~]/g, '');
  const seen = recogniseFormat(start, undefined);
  return heapCostInSteps(body, seen === undefined || seen === 'html' ? 'csv' : seen);
}

/** One request's body, from its first byte until the request has been answered. */
export class IncomingBody {
  bytes = 0;
  /** Seconds since any byte came, and since it last grew by `SMALL_BYTES`. */
  silentFor = 0;
  slowFor = 0;
  #grown = 0;
  #stop: ((error: HttpError) => void) | undefined;
  #heap: HeapShare | undefined;
  readonly #bodies: Bodies;

  constructor(bodies: Bodies) {
    this.#bodies = bodies;
  }

  /** A declared length takes no room, as it may never come. But a body that could not fit now is refused unread. */
  begin(declared: number, stop: (error: HttpError) => void): void {
    if (!this.#bodies.makeRoom(this, declared)) throw tooManyBytes();
    this.#stop = stop;
    this.#bodies.expect(this);
  }

  /** Takes room for bytes that have arrived or been unpacked. */
  count(bytes: number): void {
    if (!this.#bodies.makeRoom(this, bytes)) throw tooManyBytes();
    this.bytes += bytes;
    this.#bodies.bytes += bytes;
    this.silentFor = 0;
    if (this.bytes - this.#grown < SMALL_BYTES) return;
    this.#grown = this.bytes;
    this.slowFor = 0;
  }

  arrived(): void {
    this.#bodies.arriving.delete(this);
  }

  /** Takes room on the heap for what the whole body will become. It gives a promise only if the body is large. */
  admit(body: Buffer): void | Promise<void> {
    // A workbook of a few kilobytes may unpack to megabytes.
    if (body.length > SMALL_BYTES || isZip(body)) return inSlices(this.#weigh(body));
  }

  *#weigh(body: Buffer): Steps<void> {
    this.#heap = new HeapShare();
    const parsed = isZip(body) ? workbookCost(body) : yield* textCost(body);
    const cost = Math.ceil(Math.min(COPIES * parsed, MOST_FOR_ONE));
    if (!this.#heap.take(cost)) throw noRoom('once parsed, it would not fit in memory beside those in flight');
  }

  end(error: HttpError): void {
    this.close();
    this.#stop?.(error);
  }

  close(): void {
    this.arrived();
    this.#bodies.bytes -= this.bytes;
    this.bytes = 0;
    this.#heap?.close();
  }
}

/** The bodies in flight: the bytes that they hold, and those that are still arriving. */
export class Bodies {
  bytes = 0;
  readonly arriving = new Set<IncomingBody>();
  #clock: NodeJS.Timeout | undefined;
  readonly #limits: Settings['limits'];

  constructor(limits: Settings['limits']) {
    this.#limits = limits;
  }

  /** Has `readBody` account for a request's body, if it has one. */
  watch(request: Watched): IncomingBody | undefined {
    const { headers } = request;
    if (headers['content-length'] === undefined && headers['transfer-encoding'] === undefined) return undefined;
    request[INCOMING] = new IncomingBody(this);
    return request[INCOMING];
  }

  expect(incoming: IncomingBody): void {
    this.arriving.add(incoming);
    this.#clock ??= setInterval(() => this.#tick(), 1000).unref();
  }

  /** Whether a body may grow by `more` bytes, if need be at the cost of stalled ones. One alone always may. */
  makeRoom(incoming: IncomingBody, more: number): boolean {
    if (incoming.bytes + more <= SMALL_BYTES) return true;
    while (this.bytes + more > this.#limits.concurrentBytes && this.bytes > incoming.bytes) {
      if (!this.endOneStalled((other) => other !== incoming && other.bytes > SMALL_BYTES)) return false;
    }
    return true;
  }

  endOneStalled(isInTheWay: (incoming: IncomingBody) => boolean = () => true): boolean {
    for (const incoming of this.arriving) {
      // The first tick may come at once, so it does not count.
      if (incoming.slowFor <= STALLED_SECONDS || !isInTheWay(incoming)) continue;
      incoming.end(stalled('other requests needed its room'));
      return true;
    }
    return false;
  }

  /** Time is counted in ticks, so that seconds in which the process was too busy to read are not held against a client. */
  #tick(): void {
    const { bodyIdleSeconds } = this.#limits;
    for (const incoming of this.arriving) {
      incoming.slowFor++;
      incoming.silentFor++;
      if (incoming.silentFor > bodyIdleSeconds)
        incoming.end(stalled(`nothing came for ${bodyIdleSeconds} s (limits.bodyIdleSeconds)`));
    }
    if (this.arriving.size > 0) return;
    clearInterval(this.#clock);
    this.#clock = undefined;
  }
}
