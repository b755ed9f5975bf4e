import { Ajv, type ErrorObject, type Options } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import type { Problem } from '../errors/PayloadError.js';
import { isLarge } from '../formats/isLarge.js';
import type { Content } from '../formats/readText.js';
import { mapInSteps, type Steps } from '../formats/slices.js';
import { ExactNumber, isRow, mapValues, type Row, setKey } from '../formats/values.js';
import { appendStep } from '../mapping/path.js';

/** A copy for the validator, which knows no exact numbers and coerces in place. */
function plainCopy(value: unknown, dropsBlanks: boolean): unknown {
  if (value instanceof ExactNumber) return Number(value.text);
  if (Array.isArray(value)) return value.map((item) => plainCopy(item, dropsBlanks));
  if (!isRow(value)) return value;
  const row = dropsBlanks ? Object.fromEntries(Object.entries(value).filter(([, item]) => item !== '')) : value;
  return mapValues(row, (item) => plainCopy(item, dropsBlanks));
}

function* plainCopyInSteps(value: unknown, dropsBlanks: boolean): Steps<unknown> {
  if (!isLarge(value)) return plainCopy(value, dropsBlanks);
  if (Array.isArray(value)) return yield* mapInSteps(value, (item) => plainCopyInSteps(item, dropsBlanks));
  const row: Row = {};
  for (const [key, item] of Object.entries(value as Row)) {
    if (item !== '' || !dropsBlanks) setKey(row, key, yield* plainCopyInSteps(item, dropsBlanks));
    yield;
  }
  return row;
}

function toProblem({ instancePath, params, message }: ErrorObject, body: unknown): Problem {
  const keys = instancePath
    .split('/')
    .slice(1)
    .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
  const named: string | undefined = params.missingProperty ?? params.additionalProperty ?? params.unevaluatedProperty;
  let [path, here] = ['', body];
  for (const key of named === undefined ? keys : [...keys, named]) {
    path = appendStep(path, Array.isArray(here) ? Number(key) : key);
    here = (here as Row | undefined)?.[key];
  }
  const allowed = Array.isArray(params.allowedValues) ? `: ${params.allowedValues.join(', ')}` : '';
  return {
    path,
    message: params.missingProperty ? 'is required.' : named ? 'is not allowed.' : `${message}${allowed}.`,
  };
}

/** Compiles a JSON Schema. In formats that have only text, "5" satisfies a number and one value a list. */
export function compileJsonSchema(schema: Row): (content: Content) => Steps<Problem[]> {
  const dialect = String(schema.$schema);
  const Validator = dialect.includes('2019')
    ? Ajv2019
    : dialect.includes('draft-0') || (!dialect.includes('2020') && /"items":\[/.test(JSON.stringify(schema)))
      ? Ajv
      : Ajv2020;
  const { $schema: _, ...rules } = schema;
  const compile = (options: Options) =>
    formats
      .default(new Validator({ allErrors: true, strict: false, logger: false, ownProperties: true, ...options }))
      .compile(rules);
  const [typed, textual] = [compile({}), compile({ coerceTypes: 'array' })];
  return function* ({ body, format }) {
    const isTyped = format === 'json' || format === 'ndjson';
    const validate = isTyped ? typed : textual;
    const copy = yield* plainCopyInSteps(body, !isTyped && format !== 'xml' && format !== 'yaml');
    if (validate(copy)) return [];
    const problems: Problem[] = [];
    for (const error of validate.errors ?? []) if (problems.push(toProblem(error, body)) % 64 === 0) yield;
    return problems;
  };
}
