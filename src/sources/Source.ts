import type { Breaker } from './Breaker.js';
import type { SourceCall, SourceCaller } from './call.js';
import type { SharedSettings } from './options.js';

/** What the rest of the gateway may read in the settings of any source. */
export interface CommonSettings extends SharedSettings {
  forwardHeaders?: string[];
  returnHeaders?: string[];
}

/** One operation's way to a source, for the client that its resolvers get. */
export interface ClientAccess<Call, Reply> {
  readonly incoming: SourceCaller<Call, Reply>;
  /** Whether a Mutation field's own resolver is running. */
  isMutating(): boolean;
  send(call: Call): Promise<Reply>;
  /**
   * Gives the rows for a resolver, and notes them, so that they are read in this source's style when they are returned.
   * Rows that other fields may hold are copied, since a resolver is free to change what it gets.
   */
  hand(rows: unknown, isShared: boolean): Promise<unknown>;
  /** Spells a value of an input type as the source wants it. */
  writeInput(value: unknown, typeName: string): unknown;
}

/** The one way to call a service, for directives and resolvers alike. It is a plain object, which wrappers spread. */
export interface Source<
  Call extends SourceCall = SourceCall,
  Reply = unknown,
  Settings extends CommonSettings = CommonSettings,
> {
  readonly name: string;
  readonly settings: Settings;
  readonly breaker: Breaker | undefined;
  /** Whether its replies may depend on who asks. */
  readonly isPersonal: boolean;
  /** Rejects with a `GatewayError` unless the reply is a readable success. */
  call(call: Call, caller: SourceCaller<Call, Reply>): Promise<Reply>;
  /** An operation's reads with one key share a reply. It starts with the source's name. Undefined not to share. */
  keyOf(call: Call): string | undefined;
  /** The same write, in a form by which the service can know it again. */
  withIdempotencyKey?(call: Call, key: string): Call;
  /** Gives `context.sources.NAME`. */
  createClient?(access: ClientAccess<Call, Reply>): unknown;
  close(): Promise<void>;
}
