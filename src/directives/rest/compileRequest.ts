import { didYouMean } from '../../errors/didYouMean.js';
import type { Steps } from '../../formats/slices.js';
import { styledText } from '../../formats/styles.js';
import type { Row } from '../../formats/values.js';
import { isRow } from '../../formats/values.js';
import {
  type BodyFormat,
  type EncodedBody,
  isXmlFormat,
  writeBody,
  writeBodyInSteps,
} from '../../formats/writeBody.js';
import { missingClaim } from '../../mapping/claims.js';
import { compileMapping, evaluateInSteps } from '../../mapping/mapping.js';
import { printPath } from '../../mapping/path.js';
import {
  compileText,
  type Evaluator,
  type Placeholder,
  templateParts,
  textOf,
  type Vocabulary,
} from '../../mapping/template.js';
import { compileUrl, LIST_STYLES, type ListStyle, StyledValue } from '../../mapping/url.js';
import type { HeaderValues } from '../../sources/http/call.js';
import { CONNECTION_HEADERS, headerValue } from '../../sources/http/headerRules.js';
import type { SourceSettings } from '../../sources/http/options.js';
import { blamed } from '../fields/blamed.js';
import { type FieldScope, fieldVocabulary, holdsNothing, readersOf } from '../fields/fieldVocabulary.js';
import { compileListsAhead } from '../fields/listsAhead.js';
import { soleMethod } from '../schema/directives.js';
import { carriedBy } from './carriedValues.js';
import { compileLink, splitAtLink } from './givenLinks.js';
import type { RestArgs } from './RestArgs.js';
import { type RestCall, urlOf } from './RestCall.js';
import { fieldStylesOf, withArgumentStyles } from './valueStyles.js';

type EditBody = (value: unknown) => unknown;

export interface RequestPlan {
  method: string;
  /** The parent's values without which no call is made. */
  needs: Evaluator[];
  placeholders: Placeholder[];
  format: BodyFormat;
  bodyMapping: unknown;
  url(scope: Row): string;
  /** `editBody` changes the body's value before it is written. */
  call(scope: Row, editBody?: EditBody): RestCall;
  /** `call` for large arguments. */
  callInSteps(scope: Row): Steps<RestCall>;
}

const headerText = (value: unknown): string =>
  value instanceof StyledValue ? styledText(value.value, value.style, String) : textOf(value);

function compileHeaders(lines: readonly string[], vocabulary: Vocabulary): (scope: Row) => HeaderValues | undefined {
  const headers = lines.map((line) => {
    const [, name = '', template = ''] = /^\s*([\w!#$%&'*+.^`|~-]+)\s*:\s*(.*)$/s.exec(line) ?? [];
    if (name === '') vocabulary.report(`the header "${line}" is not of the form "Name: value".`);
    if (CONNECTION_HEADERS.has(name.toLowerCase()) && name.toLowerCase() !== 'host')
      vocabulary.report(`the header ${name} is set by the connection.`);
    return { name, render: compileText(templateParts(template, vocabulary), vocabulary, headerText) };
  });
  if (headers.length === 0) return () => undefined;
  return (scope) => {
    const values: HeaderValues = {};
    for (const { name, render } of headers) {
      const text = render(scope);
      if (text === undefined) continue;
      const key = name.toLowerCase();
      const earlier = Object.hasOwn(values, key) ? `${values[key]}${key === 'cookie' ? ';' : ','} ` : '';
      values[key] = earlier + headerValue(name, text);
    }
    return values;
  };
}

/** A claim such as an empty list would drop its pair from the URL, and so ask for everyone's rows. */
function requiringClaims(
  path: (scope: Row) => string,
  placeholders: readonly Placeholder[],
  { compiler }: FieldScope,
): (scope: Row) => string {
  const claims = placeholders.flatMap((each) =>
    readersOf([each], ['auth'], compiler).map((read) => ({ read, written: printPath(each.steps) })),
  );
  return (scope) => {
    for (const { read, written } of claims) if (holdsNothing(read(scope))) throw missingClaim(written);
    return path(scope);
  };
}

function listStylesOf({ listStyles = {} }: RestArgs, { definition, report }: FieldScope): Record<string, ListStyle> {
  const names = definition.field.args.map(({ name }) => name);
  if (!isRow(listStyles)) report('listStyles must be an object, such as { tags: PIPE }.');
  for (const [name, style] of isRow(listStyles) ? Object.entries(listStyles) : []) {
    if (!names.includes(name)) report(`listStyles: the field has no argument "${name}".${didYouMean(name, names)}`);
    if (!LIST_STYLES.includes(style as ListStyle))
      report(`listStyles: "${style}" is not a style.${didYouMean(String(style), LIST_STYLES)}`);
  }
  return listStyles as Record<string, ListStyle>;
}

function blamingInput<T>(build: (scope: Row, editBody?: EditBody) => T): typeof build {
  return (scope, editBody) => {
    try {
      return build(scope, editBody);
    } catch (error) {
      throw blamed(error);
    }
  };
}

function withBody(request: RestCall, { body, headers, upload }: EncodedBody): RestCall {
  return { ...request, body, upload, headers: { ...headers, ...request.headers } };
}

/** Compiles the request half of `@rest`: its URL, headers and body. */
export function compileRequest(
  args: RestArgs,
  settings: SourceSettings | undefined,
  fieldScope: FieldScope,
): RequestPlan {
  const { definition, compiler, report } = fieldScope;
  const { method: named, url } = soleMethod(args, report);
  const method = args.method?.toUpperCase() ?? named;
  if (!/^[A-Z-]+$/.test(method) || method === 'CONNECT') report(`"${args.method}" is not a method that can be sent.`);
  const placeholders: Placeholder[] = [];
  const vocabulary = fieldVocabulary({ ...fieldScope, seen: placeholders, sends: true });
  const { link, rest } = splitAtLink(url, fieldScope);
  const follow = link && compileLink(link, args.source, vocabulary, fieldScope);
  const styled = withArgumentStyles(vocabulary, args, fieldScope);
  const path = requiringClaims(
    compileUrl(rest, args.listStyle, styled, listStylesOf(args, fieldScope)),
    placeholders,
    fieldScope,
  );
  const needs = readersOf(placeholders, ['parent'], compiler);
  const headersOf = compileHeaders(args.headers ?? [], styled);
  const sendsInput =
    ['POST', 'PUT', 'PATCH'].includes(method) && definition.field.args.some(({ name }) => name === 'input');
  const mapping = args.body ?? (sendsInput ? '{args.input}' : undefined);
  const bodyOf = mapping === undefined ? undefined : compileMapping(mapping, vocabulary);
  if (method === 'GET' && bodyOf) report('a GET has no body. Put the values in its URL, or use post.');
  const { xml } = args;
  const format =
    args.format ?? (xml && !isXmlFormat(settings?.format ?? 'JSON') ? 'XML' : (settings?.format ?? 'JSON'));
  const fieldStyles = fieldStylesOf(args, format, fieldScope);
  const soapHeaderOf = compileMapping(xml?.header, vocabulary);
  const pagesInBody = args.paging?.in === 'BODY';
  if ((bodyOf || pagesInBody) && isXmlFormat(format) && !xml)
    report(`a body in ${format} needs xml: { element: "..." }.`);
  if (xml && !isXmlFormat(format)) report(`xml does not go with the format ${format}.`);
  if (xml && method === 'GET') report('xml describes a body, and a GET has none. Use post.');
  const isMutation = definition.owner === compiler.schema.getMutationType();
  const kind = isMutation ? 'write' : method === 'GET' || args.batch ? 'read' : 'query';
  if (args.ttl && (isMutation || args.ttl < 0))
    report(isMutation ? 'a mutation is never cached. Remove ttl.' : 'ttl cannot be negative.');

  const keepsScope = pagesInBody || carriedBy(args.select).length > 0;

  const xmlOf = (scope: Row): RestArgs['xml'] => xml && { ...xml, header: soapHeaderOf(scope) };

  function bareCall(scope: Row): RestCall {
    const request: RestCall = { method, kind, path: path(scope), headers: headersOf(scope), ttl: args.ttl };
    if (follow) Object.assign(request, follow(scope, request.path));
    if (keepsScope) request.scope = scope;
    return request;
  }

  function call(scope: Row, editBody?: EditBody): RestCall {
    const request = bareCall(scope);
    const written = bodyOf?.(scope);
    const value = editBody ? editBody(written) : written;
    if (value === undefined && !xml) return request;
    return withBody(request, writeBody(value, format, xmlOf(scope), fieldStyles));
  }

  const writeListsAhead = compileListsAhead(placeholders, fieldScope);

  function* callInSteps(scope: Row): Steps<RestCall> {
    try {
      const request = bareCall(scope);
      yield* writeListsAhead(scope);
      const value = bodyOf && (yield* evaluateInSteps(bodyOf, scope));
      if (value === undefined && !xml) return request;
      return withBody(request, yield* writeBodyInSteps(value, format, xmlOf(scope), fieldStyles));
    } catch (error) {
      throw blamed(error);
    }
  }

  return {
    method,
    needs,
    placeholders,
    format,
    bodyMapping: mapping,
    url: blamingInput(follow ? (scope) => urlOf(follow(scope, path(scope))) : path),
    call: blamingInput(call),
    callInSteps,
  };
}
