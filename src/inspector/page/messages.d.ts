// What the server tells the page.

export type Header = [name: string, value: string];

/** One request of a call. Without a reply of its own, it has the call's. */
export interface RequestTrace {
  isLogin?: boolean;
  method?: string;
  url?: string;
  headers?: Header[];
  /** SQL, or the operation that a remote graph was sent. */
  statement?: string;
  bodyTitle?: string;
  body?: string;
  curl?: string;
  status?: number;
  replyHeaders?: Header[];
  replyBody?: string;
  problem?: string;
}

export interface CallTrace {
  source: string;
  request: string;
  requests: RequestTrace[];
  /** Why nothing was sent. */
  skipped?: { reason: string; why: string; times?: number; row?: string };
  problem?: string;
  /** Milliseconds into the operation. */
  start: number;
  milliseconds: number;
  retries: number;
  batchSize?: number;
  cache?: string;
  outcome: string;
  status?: number | string;
  raw?: string;
  /** The parts of the result that this reply's rows became. Unknown if it gave a scalar, or a resolver reshaped it. */
  mapped?: string;
}

export interface Trace {
  id: number;
  name: string;
  at: number;
  query: string;
  cost: number;
  costLimit: number;
  milliseconds: number;
  errors: number;
  result: string;
  callCount: number;
  /** How many calls there were too many to keep. */
  unlisted: number;
  calls: CallTrace[];
}

export interface State {
  version: string;
  error?: string;
  query?: string;
  /** What answers in place of the services, or keeps their answers. Empty if nothing does. */
  standIns: string;
  routes: string[];
  /** Such as `Mutation.addPost`. */
  fields: string[];
  drift: { field: string; source: string; kind: string; detail: string; count: number }[];
  traces: Trace[];
}

export interface Example {
  /** A route's name, or a field such as `Mutation.addPost`. */
  choice: string;
  payload: string;
}

/** What the playground can start from. */
export interface Declared {
  sources: string[];
  types: { name: string; sdl: string }[];
}

export interface MappingTrial {
  reply: string;
  sdl: string;
  /** Such as `[User]`. If it is empty, the first type in `sdl`. */
  type: string;
  select: string;
  source: string;
}

export interface MappingProblem {
  input: 'reply' | 'sdl' | 'options';
  line?: number;
  message: string;
  isWarning?: boolean;
}

export interface Mapped {
  result?: string;
  problems: MappingProblem[];
  leftOut?: string[];
}

export type Converted =
  { query: string; count: number; variables: string[]; unused: string[] } | { problems: string[] };
