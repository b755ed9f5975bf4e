import { getNullableType } from 'graphql';
import { didYouMean } from '../../errors/didYouMean.js';
import type { Row } from '../../formats/values.js';
import { itemsOf } from '../../mapping/lists.js';
import { createOutgoing } from '../../mapping/outgoing.js';
import type { Call } from '../../upstream/call.js';
import type { SourceSettings } from '../../upstream/options.js';
import { runOf } from '../Context.js';
import { type FieldScope, holdsNothing, isMissing } from '../fields/fieldVocabulary.js';
import { isList, type Producer } from '../fields/Producer.js';
import { rowKeys } from '../fields/rowKeys.js';
import type { Run } from '../Run.js';
import type { Build, Site } from '../schema/Build.js';
import type { Usage } from '../schema/directives.js';
import { compileBatch } from './batch.js';
import { compileRequest } from './compileRequest.js';
import { compileSelection } from './compileSelection.js';
import type { RestArgs } from './RestArgs.js';

const PAGING_BYTES = 120;

function urlOverhead(settings: SourceSettings | undefined, { paging }: RestArgs): number {
  const base = Math.max(0, ...[settings?.baseUrl ?? []].flat().map((url) => url.length));
  const { auth } = settings ?? {};
  const key = auth?.type === 'apiKey' && auth.query ? encodeURIComponent(`${auth.query}=${auth.value}&`).length : 0;
  return base + key + (paging ? PAGING_BYTES : 0);
}

export function compileRest({ args, node }: Usage<RestArgs>, site: Site, build: Build): Producer {
  const report = build.mistakes.at(node, site.coordinate);
  if (!build.sources.has(args.source))
    report(`no source named "${args.source}".${didYouMean(args.source, build.sources.keys())}`);
  if (args.batch && site.owner === build.schema.getMutationType())
    report('mutations run one at a time, so they cannot batch.');
  const settings = build.sources.get(args.source);
  const fieldScope: FieldScope = {
    site,
    build,
    report,
    extraRoots: args.batch ? ['keys'] : [],
    outgoing: createOutgoing(settings ?? {}),
  };
  const request = compileRequest(args, settings, fieldScope);
  const select = compileSelection(args.select, args.source, fieldScope);
  const many = isList(site.field.type);
  const isBoolean = String(getNullableType(site.field.type)) === 'Boolean';
  const itemKeys = rowKeys(site.field.type, args.batch?.match);

  async function fetchValue(call: Call, run: Run): Promise<unknown> {
    const source = run.source(args.source);
    const reply = await run.call(source, call);
    const value = select(reply);
    run.origins.add(value, source);
    if (value === undefined && reply.format === 'empty') return isBoolean ? true : null;
    return value;
  }

  async function fetchRows(call: Call, run: Run): Promise<unknown[]> {
    const value = await fetchValue(call, run);
    return isMissing(value) ? [] : itemsOf(value, itemKeys);
  }

  const fetch = args.batch
    ? compileBatch(
        { args: args.batch, source: args.source, request, fetchRows, urlOverhead: urlOverhead(settings, args) },
        fieldScope,
      )
    : (scope: Row, run: Run) => fetchValue(request.call(scope), run);

  return (parent, fieldArgs, context) => {
    const run = runOf(context);
    const scope = { args: fieldArgs, parent, auth: run.visit.auth };
    for (const read of request.needs) if (holdsNothing(read(scope))) return many ? [] : null;
    return fetch(scope, run);
  };
}
