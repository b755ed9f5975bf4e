import { nextTurn } from '../../formats/slices.js';
import { Collection } from './Collection.js';
import { type RunPolicy, runCollection } from './runCollection.js';
import { type Offer, type Settled, type Share, type Shares, Ticket } from './Share.js';

/** How much may wait in all open collections together. Past that, nothing more could arrive to fill them. */
export interface Room {
  deliveries: number;
  bytes: number;
}

export const collectionName = ({ caller }: Offer, { name }: Pick<Share, 'name'>): string => caller + name;

/** Requests that overlap have no order. Updates to a record have, and so have rows, messages and a delivery's shares. */
function needsOrder(shares: Shares): boolean {
  const { route } = shares[0].ticket.offer;
  return !route.http || Boolean(route.each ?? route.collect.keyed) || shares.some(({ index }) => index > 0);
}

/**
 * Gathers deliveries into collections, and runs each when it is full or has waited long enough. It has no buffer of its
 * own: a delivery is unanswered while it is here, so it counts against the limits of the door that it came by.
 */
export class Collector {
  readonly #open = new Map<string, Collection>();
  /** For each line of collections, the end of all that have been closed. */
  readonly #lines = new Map<string, Promise<unknown>>();
  readonly #held: Room = { deliveries: 0, bytes: 0 };
  readonly #room: Room;
  readonly #policy: RunPolicy;

  constructor(room: Room, policy: RunPolicy) {
    this.#room = room;
    this.#policy = policy;
    policy.shutdown.begun.listen(() => this.#closeAll());
  }

  /** The delivery has its place when this returns. The promise ends when its items have run. */
  add(offer: Offer): Promise<Settled> {
    const ticket = new Ticket(offer);
    for (const [index, group] of offer.groups.entries()) this.#place({ ...group, ticket, index });
    if (this.#held.deliveries >= this.#room.deliveries || this.#policy.shutdown.begun.reason) this.#closeAll();
    const stopListening = offer.abandoned?.listen(() => {
      // A shutdown flushes. Any other message that was taken back may be running elsewhere by now.
      if (!this.#policy.shutdown.begun.reason) ticket.isWithdrawn = true;
      for (const group of offer.groups) this.close(collectionName(offer, group));
    });
    return ticket.settled.finally(stopListening);
  }

  /** Has a collection run without waiting for more. */
  close(name: string): void {
    const collection = this.#open.get(name);
    if (!collection) return;
    this.#open.delete(name);
    clearTimeout(collection.timer);
    this.#held.deliveries -= collection.shares.length;
    this.#held.bytes -= collection.bytes;
    const [first, ...others] = collection.shares;
    if (first) this.#run(name, [first, ...others]);
  }

  #closeAll(): void {
    for (const name of this.#open.keys()) this.close(name);
  }

  #place(share: Share): void {
    const { offer } = share.ticket;
    const { max, waitMs } = offer.route.collect;
    const name = collectionName(offer, share);
    const bytes = Math.ceil(offer.bytes / offer.groups.length);
    if (this.#held.bytes + bytes > this.#room.bytes) this.#closeAll();
    // A delivery that fits one operation is never divided between two.
    if ((this.#open.get(name)?.sizeWith(share) ?? 0) > max) this.close(name);
    const collection = this.#open.get(name) ?? new Collection(setTimeout(() => this.close(name), waitMs));
    this.#open.set(name, collection);
    collection.add(share, bytes);
    this.#held.deliveries++;
    this.#held.bytes += bytes;
    if (collection.size >= max) this.close(name);
  }

  #run(name: string, shares: Shares): void {
    const { route, caller } = shares[0].ticket.offer;
    // A file's rows may differ in their other variables, and must not all start at once for that.
    const line = route.each ? caller : name;
    const before = this.#lines.get(line);
    const run = (): Promise<void> => runCollection(shares, this.#policy);
    // Operations that need no service would otherwise follow each other without a pause.
    const running = before && needsOrder(shares) ? before.then(nextTurn).then(run) : run();
    const end = Promise.all([before, running]).then(() => {
      if (this.#lines.get(line) === end) this.#lines.delete(line);
    });
    this.#lines.set(line, end);
  }
}
