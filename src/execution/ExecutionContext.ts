import { GatewayError } from '../errors/GatewayError.js';
import { InOrder } from '../formats/InOrder.js';
import { inSlices } from '../formats/slices.js';
import type { SourceCall, SourceCaller } from '../sources/call.js';
import type { HttpSource } from '../sources/http/Source.js';
import type { Source } from '../sources/Source.js';
import type { Span } from '../telemetry/tracing.js';
import type { Context } from './Context.js';
import type { KeyWatch } from './Drift.js';
import { writeEvent } from './events/eventText.js';
import type { Topic } from './events/topicValues.js';
import type { IncomingRequest } from './IncomingRequest.js';
import type { CodeOrigins } from './origins/CodeOrigin.js';
import { HandedRows } from './origins/HandedRows.js';
import { type Origin, SourceOrigin } from './origins/Origin.js';
import { Pace } from './Pace.js';
import { Rereads } from './Rereads.js';
import type { Observation, Runtime } from './Runtime.js';
import { addReturnedHeader } from './returnedHeaders.js';

let runs = 0;

type Caller = SourceCaller<SourceCall, unknown>;

function differInStyle(sources: Runtime['sources']): boolean {
  let first: string | undefined;
  for (const { settings } of sources.values()) {
    const style = `${settings.zone} ${settings.dateFormat} ${settings.decimal} ${settings.percent} ${settings.nulls?.join('\n')}`;
    first ??= style;
    if (style !== first) return true;
  }
  return false;
}

/** For all operations, so that subscribers hear of two writes in the order in which they ended. */
const publishing = new InOrder();

/** The state of one operation while it runs. */
export class ExecutionContext {
  readonly number = ++runs;
  readonly runtime: Runtime;
  readonly incoming: IncomingRequest;
  /** What resolvers get. */
  readonly context: Context;
  readonly pace = new Pace();
  startedAt = 0;
  span: Span | undefined;
  observation: Observation | undefined;
  /** True while a Mutation field's own resolver runs. */
  mutating = false;
  clients: Record<string, unknown> | undefined;
  #caller: Caller;
  /** An operation uses few sources. */
  readonly #origins: SourceOrigin[] = [];
  #code: CodeOrigins | undefined;
  #lacking: Map<KeyWatch, { row: unknown; origin: Origin }> | undefined;
  #rereads: Rereads | undefined;
  #calls = 0;
  #writes = 0;
  #memory: Map<unknown, unknown> | undefined;

  constructor(runtime: Runtime, incoming: IncomingRequest, context: Context) {
    this.runtime = runtime;
    this.incoming = incoming;
    this.context = context;
    this.#caller = incoming;
  }

  begin(isMutation: boolean, span: Span | undefined, observation: Observation | undefined): void {
    const { incoming } = this;
    this.startedAt = performance.now();
    this.span = span;
    this.observation = observation;
    // A mutation's reads may lead to its writes, so it runs to its end even if the client has left.
    if (isMutation || span || observation)
      this.#caller = Object.assign({}, incoming, {
        span,
        onCall: observation?.onCall,
        gone: isMutation ? undefined : incoming.gone,
      });
  }

  originOf(name: string): SourceOrigin {
    for (const known of this.#origins) if (known.name === name) return known;
    const origin = new SourceOrigin(name, this.source(name).settings);
    this.#origins.push(origin);
    return origin;
  }

  get code(): CodeOrigins {
    this.#code ??= {
      handed: new HandedRows(differInStyle(this.runtime.sources)),
      takenByAny: new Set(),
      current: undefined,
    };
    return this.#code;
  }

  /** Keeps a loader or a reply for the rest of the operation, or until something is written. */
  remember<T, Seed = undefined>(key: unknown, create: (execution: ExecutionContext, seed: Seed) => T, seed?: Seed): T {
    this.#memory ??= new Map();
    const memory = this.#memory;
    let value = memory.get(key) as T | undefined;
    if (value === undefined) {
      value = create(this, seed as Seed);
      memory.set(key, value);
    }
    return value;
  }

  get rereads(): Rereads {
    this.#rereads ??= new Rereads();
    return this.#rereads;
  }

  forget(): void {
    this.#memory = undefined;
  }

  /** Notes a row without a field's key. Whether that is drift shows once all the rows are in. */
  noteMissing(watch: KeyWatch, row: unknown, origin: Origin): void {
    watch.missing++;
    this.#lacking ??= new Map();
    this.#lacking.set(watch, { row, origin });
  }

  /** Each with one of the rows that lacked it. */
  get keysThatNoRowHad(): { field: string; path: string; row: unknown }[] {
    const absent = [...(this.#lacking ?? [])].filter(([watch]) => watch.seenIn < this.number);
    return absent.map(([{ field, path }, { row }]) => ({ field, path, row }));
  }

  reportMissingKeys(): void {
    if (!this.#lacking) return;
    for (const [watch, { row, origin }] of this.#lacking)
      if (watch.hasVanished(this.number)) this.runtime.drift.reportMissing(watch, origin.sourceOf(row), row);
  }

  async publish(topic: Topic, row: unknown, source: string | undefined): Promise<void> {
    const event = inSlices(writeEvent(row, source, topic));
    return publishing.send(event, (text) => this.runtime.store.events.publish(topic.text, text));
  }

  /** The caller says which kind it is, having checked that when the schema was compiled. */
  source<Kind extends Source = HttpSource>(name: string): Kind {
    return this.runtime.sources.get(name) as Kind;
  }

  /** Every upstream call of an operation passes here, to be counted and, if it is a repeat, shared. */
  call<Call extends SourceCall, Reply>(source: Source<Call, Reply>, call: Call): Promise<Reply> {
    if (source.isPersonal) this.incoming.personal = true;
    if (call.kind === 'write') {
      this.#writes++;
      return this.#send(source, this.#keyed(source, call)).finally(() => this.mutating && this.forget());
    }
    const key = source.keyOf(call);
    if (key === undefined) return this.#send(source, call);
    if (this.observation && this.#memory?.has(key))
      this.observation.onSkip({ reason: 'shared', source: source.name, call });
    return this.remember(key, () => this.#send(source, call));
  }

  /** A resolver's call, which may be one of a series that polls. */
  callFromCode(source: Source, call: SourceCall): Promise<unknown> {
    const key = call.kind === 'write' ? undefined : source.keyOf(call);
    if (key === undefined) return this.call(source, call);
    return this.rereads.ask(key, (isRepeat) => {
      if (isRepeat) this.#memory?.delete(key);
      return this.call(source, call);
    });
  }

  /** Lets a service know a repeated write. An operation's later writes get keys of their own, or they would seem repeats. */
  #keyed<Call extends SourceCall>(source: Source<Call>, call: Call): Call {
    const key = this.incoming.idempotencyKey;
    if (key === undefined || !source.withIdempotencyKey) return call;
    return source.withIdempotencyKey(call, this.#writes > 1 ? `${key}:${this.#writes}` : key);
  }

  #send<Call extends SourceCall, Reply>(source: Source<Call, Reply>, call: Call): Promise<Reply> {
    const limit = this.runtime.limits.upstreamCalls;
    if (++this.#calls > limit) {
      const message = `The operation needs at least ${limit + 1} upstream calls, and the limit is ${limit}.`;
      const error = new GatewayError('QUERY_TOO_COSTLY', message);
      this.observation?.onSkip({ reason: 'refused', source: source.name, error });
      return Promise.reject(error);
    }
    const sent = this.#writes > 0 ? { ...call, fresh: true } : call;
    const caller = this.#callerFor(source);
    if (this.observation) return this.observation.watch(source.call.bind(source, sent, caller));
    return source.call(sent, caller);
  }

  #callerFor({ settings }: Source): Caller {
    if (!settings.returnHeaders?.length) return this.#caller;
    return { ...this.#caller, returnHeader: (name, values) => addReturnedHeader(this.incoming, name, values) };
  }
}
