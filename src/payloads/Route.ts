import type { DocumentNode, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import type { Methods } from '../directives/schema/directives.js';
import type { Problem } from '../errors/PayloadError.js';
import type { ProtobufReader } from '../formats/binary.js';
import type { Content } from '../formats/readText.js';
import type { Steps } from '../formats/slices.js';
import type { Row } from '../formats/values.js';
import type { Intake } from '../mapping/incoming.js';
import type { Evaluator } from '../mapping/template.js';
import type { Scope } from '../mapping/typedMapping.js';
import type { Collect, CollectArgs } from './collect/Collect.js';
import type { NestedTable } from './nestTable.js';

/** Settles what a payload leaves ambiguous. */
export interface Reading {
  /** The payload's encoding, if it does not name one itself. */
  charset?: string;
  decimal?: '.' | ',';
  /** Whether `12%` is the number 12 or the fraction 0.12. */
  percent?: 'number' | 'fraction';
  /** `unix`, `unix-ms`, `excel` or a pattern such as `dd/MM/yyyy`. */
  dateFormat?: string;
  /** The zone of times that name none. */
  zone?: string;
  /** Texts that mean null, such as `N/A`. */
  nulls?: readonly string[];
  /** The sheet of a workbook, where several have rows. */
  sheet?: string;
  /** The .proto file that declares `message`. */
  proto?: string;
  /** The full name of a protobuf payload's type. */
  message?: string;
}

/** The arguments of `@route` and of `@consume`. */
export interface RouteArgs extends Methods {
  broker?: string;
  queue?: string;
  variables?: unknown;
  when?: { value: string; equals?: string[] }[];
  each?: string;
  fields?: string;
  reply?: unknown;
  replyAs?: 'TEXT' | 'JSON' | 'XML' | 'CSV';
  status?: number;
  validate?: string;
  verify?: string;
  reading?: Reading;
  idempotencyKey?: string;
  async?: boolean;
  target?: string;
  scopes?: string[];
  ignoreSoapHeaders?: string[];
  collect?: CollectArgs;
}

export interface Payload extends Content {
  /** The JSON in a form's only field, `payload`. */
  carried?: Row;
}

/** What has arrived: an HTTP request, a queue message or a file. */
export interface Delivery {
  content: Payload;
  path?: Row;
  query?: Row;
  headers?: Row;
  /** What a broker knows of a message, besides its body and headers. */
  message?: Row;
  auth?: Row;
}

/** An operation with one of its `@route` or `@consume` directives, compiled. */
export interface Route {
  /** The operation's name. */
  name: string;
  /** What it listens to: `POST /orders/{id}`, or `broker/queue`. */
  address: string;
  /** Set for `@route`. */
  http?: { method: string; path: string };
  args: RouteArgs;
  /** The operation and its fragments, without Trestle's directives. */
  document: DocumentNode;
  operation: OperationDefinitionNode;
  query: string;
  /** This graph's schema, or the target's. */
  schema: GraphQLSchema;
  /** The response keys of the operation's root fields. */
  rootKeys: string[];
  /** The keys that its placeholders read from the request's headers, as written. `*` stands for all of them. */
  headerKeys: ReadonlySet<string>;
  /** Whether a CSV column is one that this route reads. */
  readsColumn(name: string): boolean;
  /** Whether it takes this key of the body as one value, and not as an object. */
  readsText(key: string): boolean;
  /** The table with the objects that columns such as `Address.City` fill, if it has any that the route reads. */
  nested(rows: readonly Row[]): NestedTable | undefined;
  /** The columns of these rows that nothing in the route reads. */
  unusedColumns(rows: readonly Row[]): string[];
  /** Whether it takes a list of objects, so that a table of one row is still a list to it. */
  wantsList: boolean;
  /** The loose names of its variables that are lists of objects. */
  listNames: readonly string[];
  /** False for a webhook whose signature covers only the body. */
  trustsUrl: boolean;
  holds(scope: Scope): boolean;
  variables(scope: Scope, intake: Intake): Row;
  each?: { rows: Evaluator; placeOf(scope: Scope): string; itemKeys: Set<string> };
  collect?: Collect;
  /** Gives the narrowed operation's text. */
  narrow?(scope: Scope, problems: Problem[]): string;
  validate?(content: Content): Steps<Problem[]>;
  /** Reads the message that `reading` names. */
  protobuf?: ProtobufReader;
  /** The JSON Schema that `validate` names. */
  bodySchema?: Row;
  reply?: Evaluator;
  idempotencyKey?(scope: Scope): string | undefined;
}

/** What a payload has become: one operation, with variables for each time that it runs. */
export interface Conversion {
  query: string;
  runs: Row[];
}
