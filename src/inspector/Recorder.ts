import type { IncomingHttpHeaders } from 'node:http';
import { type ExecutionResult, isObjectType, responsePathAsArray } from 'graphql';
import type { Graph } from '../execution/Graph.js';
import type { Observation, Observer } from '../execution/Runtime.js';
import { readJson, writeJson } from '../formats/json.js';
import type { Row } from '../formats/values.js';
import type { Project } from '../project/loadProject.js';
import { redactorFor } from '../server/Engine.js';
import type { AnySettings } from '../sources/kinds.js';
import type { CallTrace, Trace } from './page/messages.js';
import { describeCall, type ReportedCall } from './traces/describeCall.js';
import { Masks } from './traces/Masks.js';
import { Skips } from './traces/Skips.js';
import { callOf, watchCall } from './traces/watchCall.js';

const TRACES_KEPT = 50;
const MOST_CALLS = 200;
const MOST_PLACES = 50;

type Path = (string | number)[];

function pathsOf(value: unknown, places: ReadonlyMap<unknown, Path>): Path[] {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return [];
  const path = places.get(value);
  return path ? [path] : Object.values(value).flatMap((child) => pathsOf(child, places));
}

/** The parts of the result that a reply's rows became. */
function mappedFrom(rows: unknown, places: ReadonlyMap<unknown, Path>, { data }: ExecutionResult): string | undefined {
  const paths = pathsOf(rows, places).slice(0, MOST_PLACES);
  if (paths.length === 0) return undefined;
  const valueAt = (path: Path): unknown =>
    path.reduce<unknown>((here, step) => (here as Row | undefined)?.[step], data);
  return writeJson(Object.fromEntries(paths.map((path) => [path.join('.'), valueAt(path)])), 2);
}

function sourceOfField({ schema, fields }: Graph, coordinate: string): string | undefined {
  const [typeName = '', name = ''] = coordinate.split('.');
  const type = schema.getType(typeName);
  const field = isObjectType(type) ? type.getFields()[name] : undefined;
  return field && fields.get(field)?.source;
}

/** Keeps the latest operations, with their calls, for the inspector. */
export class Recorder {
  readonly traces: Trace[] = [];
  redact = (line: string): string => line;
  /** From the clock, so that a page which outlives this process still sees the next one's as new. */
  #lastId = Date.now();

  observe(project: Project, isOwnHost: (headers: IncomingHttpHeaders) => boolean): Observer {
    const redact = redactorFor(project);
    this.redact = redact;
    return {
      reveal: (detail, { headers }) =>
        headers.host === undefined || isOwnHost(headers) ? JSON.parse(redact(JSON.stringify(detail))) : undefined,
      begin: (operation) => this.#begin(project, operation, new Masks(redact)),
    };
  }

  #begin(project: Project, { name, query, cost }: Parameters<Observer['begin']>[0], masks: Masks): Observation {
    const startedAt = performance.now();
    const calls: ReportedCall[] = [];
    const skips = new Skips();
    const places = new Map<unknown, Path>();

    function describe(call: ReportedCall, result: ExecutionResult): CallTrace {
      const { report } = call;
      const shown = report.show();
      const described = describeCall(call, shown, project.sources.get(report.source) as AnySettings, masks);
      const mapped = mappedFrom(shown.rows, places, result);
      return { ...described, start: report.startedAt - startedAt, mapped: mapped && masks.text(mapped) };
    }

    const end = (json: string): void => {
      // Editors ask for the schema by themselves, and would push the user's own operations aside.
      if (name === 'IntrospectionQuery' && calls.length === 0) return;
      const milliseconds = performance.now() - startedAt;
      const result = readJson(json) as ExecutionResult;
      const first = calls.toSorted((a, b) => a.report.startedAt - b.report.startedAt).slice(0, MOST_CALLS);
      const made = first.map((call) => describe(call, result));
      const skipped = skips.describe(startedAt, (field) => sourceOfField(project.graph, field), masks);
      this.traces.push({
        id: ++this.#lastId,
        name,
        at: Date.now(),
        query: masks.text(query),
        cost,
        costLimit: project.settings.limits.cost,
        milliseconds,
        errors: result.errors?.length ?? 0,
        result: masks.text(writeJson(result, 2)),
        callCount: calls.length - made.filter((call) => call.skipped).length,
        unlisted: calls.length - made.length,
        calls: [...made, ...skipped].sort((a, b) => a.start - b.start),
      });
      this.traces.splice(0, this.traces.length - TRACES_KEPT);
    };

    return {
      watch: watchCall,
      onCall: (report) => void calls.push(callOf(report)),
      onSkip: (skip) => skips.add(skip),
      onRow(row, path) {
        if (!places.has(row)) places.set(row, responsePathAsArray(path));
      },
      end,
    };
  }
}
