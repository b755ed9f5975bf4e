import { getNamedType, isEnumType, isNonNullType, isScalarType } from 'graphql';
import { ValueError } from '../../errors/ValueError.js';
import type { Coercer, CompiledField, Producer } from '../../execution/CompiledField.js';
import { KeyWatch } from '../../execution/Drift.js';
import { NO_ORIGIN } from '../../execution/origins/Origin.js';
import { executionOf } from '../../execution/RequestContext.js';
import { elementText } from '../../formats/element.js';
import { scalarNameOf } from '../../mapping/leaves.js';
import { compileKeyFinder } from '../../mapping/names.js';
import { withoutNulls } from '../../mapping/nulls.js';
import type { Getter } from '../../mapping/path.js';
import type { Vocabulary } from '../../mapping/template.js';
import { compileAuthorization } from '../authorization.js';
import { callNode } from '../calls.js';
import { compileConstraints } from '../constraint.js';
import { isToldByCode } from '../discriminator.js';
import { compileAdjustment, compileReader, type FromArgs, soleKey } from '../from.js';
import { compileAliasedRow } from '../graphql/aliasedRow.js';
import { checkDateStyle } from '../schema/annotateSchema.js';
import { DIRECTIVES, findDirective } from '../schema/directives.js';
import type { FieldDefinition, SchemaCompiler } from '../schema/SchemaCompiler.js';
import { compileSubscription } from '../topics/subscriptionField.js';
import { compileAsItIs } from './asItIs.js';
import { chooseProducer, recoveryOf } from './chooseProducer.js';
import { compileStyles } from './compileStyles.js';
import { isList } from './isList.js';
import { misfit } from './misfit.js';
import { compileNullMarking, compileNullTexts, type NullTexts } from './nullTexts.js';
import { compileOutput, type OutputPlan } from './output.js';
import type { Production } from './Production.js';
import { heedingParentNulls } from './parentKeys.js';
import { rowPaths, takesWholeRow } from './rowPaths.js';

function nameOfProducer({ by }: Production, { field }: FieldDefinition): string {
  if (by !== 'call') return { resolver: 'a resolver', via: '@via', event: '@subscribe' }[by];
  const name = callNode(field)?.name.value ?? '';
  const canSelect = DIRECTIVES.get(name)?.args.some((arg) => arg.name === 'select');
  return canSelect ? `@${name}. Use select` : `@${name}`;
}

function guarded(produce: Producer, definition: FieldDefinition, compiler: SchemaCompiler): Producer {
  const authorize = compileAuthorization(definition, compiler);
  const checkArguments = compileConstraints(definition.field.args);
  if (!authorize && !checkArguments) return produce;
  return (parent, args, execution, origin, info) => {
    authorize?.(execution.incoming.auth);
    checkArguments?.(args);
    return produce(parent, args, execution, origin, info);
  };
}

/** `path` is what the field takes from its row or its reply, as messages name it. */
function planOutput(
  { field, coordinate }: FieldDefinition,
  production: Production | undefined,
  from: FromArgs,
  path: string,
  compiler: SchemaCompiler,
): OutputPlan {
  const byCode = production?.by === 'resolver';
  const stylesOf = compileStyles(production, from);
  return {
    compiler,
    stylesOf,
    nulls: compileNullTexts(compiler, { source: production?.source, type: getNamedType(field.type), stylesOf }),
    trusted: byCode,
    misfit(error, row, execution, origin) {
      const sender = production?.by === 'via' ? undefined : (production?.source ?? origin.sourceOf(row));
      return misfit(error, { coordinate, type: field.type, path, source: sender, byCode }, execution);
    },
  };
}

function compileCoercer({ field }: FieldDefinition, plan: OutputPlan, from: FromArgs, vocabulary: Vocabulary): Coercer {
  const output = compileOutput(field.type, plan);
  const adjust = compileAdjustment(from, ['String', 'JSON'].includes(getNamedType(field.type).name), vocabulary);
  const { nulls } = plan;
  if (adjust && nulls) {
    // A default is the schema's own word, even if it is "N/A".
    const outputDefault = compileOutput(field.type, { ...plan, nulls: undefined });
    return (value, row, execution, origin) => {
      try {
        const isAffected = from.transform !== undefined || nulls.mayBe(elementText(value));
        const found = isAffected ? withoutNulls(value, nulls.testFor(row, execution, origin)) : value;
        const write = found === undefined || found === null ? outputDefault : output;
        return write(adjust(found, row), row, execution, origin);
      } catch (error) {
        throw error instanceof ValueError ? plan.misfit(error, row, execution, origin) : error;
      }
    };
  }
  return (value, row, execution, origin) => {
    try {
      return output(adjust ? adjust(value, row) : value, row, execution, origin);
    } catch (error) {
      throw error instanceof ValueError ? plan.misfit(error, row, execution, origin) : error;
    }
  };
}

/** A path may lead through a text that means null, and a template may have one for a part. */
function heedingNulls(
  read: Getter,
  { field }: FieldDefinition,
  from: FromArgs,
  nulls: NullTexts,
): Producer | undefined {
  if (soleKey(field.name, from) !== undefined) return undefined;
  if (from.template === undefined)
    return (row, _args, execution, origin) => read(row, nulls.testFor(row, execution, origin));
  const mark = compileNullMarking(rowPaths(field));
  return (row, _args, execution, origin) => read(mark(row, nulls.testFor(row, execution, origin)));
}

function explained(produce: Producer, plan: OutputPlan): Producer {
  return (parent, args, execution, origin, info) => {
    try {
      return produce(parent, args, execution, origin, info);
    } catch (error) {
      throw error instanceof ValueError ? plan.misfit(error, parent, execution, origin) : error;
    }
  };
}

/** Sets a Subscription field's `subscribe`, and gives the production of its events. */
function productionOf(definition: FieldDefinition, compiler: SchemaCompiler): Production | undefined {
  const declared = chooseProducer(definition, compiler);
  const subscription = compileSubscription(definition, declared, compiler);
  if (!subscription) return declared;
  const subscribe = guarded(subscription.subscribe, definition, compiler);
  definition.field.subscribe = (root, args, context, info) =>
    subscribe(root, args, executionOf(context), NO_ORIGIN, info);
  return subscription.production;
}

/** Compiles a field: its guards, whatever produces its value, and then the mapping and coercion. */
export function compileField(definition: FieldDefinition, compiler: SchemaCompiler): CompiledField {
  const { field, coordinate } = definition;
  const usage = findDirective<FromArgs>(field, 'from');
  const from = usage?.args ?? {};
  const vocabulary = { transforms: compiler.transforms, report: compiler.mistakes.at(usage?.node, coordinate) };
  checkDateStyle(from.format, from.zone, vocabulary.report);
  const production = productionOf(definition, compiler);
  if (production && (from.path ?? from.template) !== undefined)
    vocabulary.report(
      `path and template read the parent's row, but this field has ${nameOfProducer(production, definition)}.`,
    );

  const type = getNamedType(field.type);
  const path = production?.selects ?? from.path?.join(' or ') ?? from.template ?? field.name;
  const plan = planOutput(definition, production, from, path, compiler);
  const coerce = compileCoercer(definition, plan, from, vocabulary);
  const runsCode = production?.runsCode ?? false;
  const needsInfo = runsCode || isToldByCode(type, compiler.schema);
  const common = { definition: field, coerce, runsCode, needsInfo };
  if (production) {
    const produce = explained(
      guarded(heedingParentNulls(production.produce, definition, compiler), definition, compiler),
      plan,
    );
    const { by: producedBy, source, needsSelection } = production;
    return {
      ...common,
      coerce: production.isMocked ? (value) => value : coerce,
      produce,
      keepsRows: from.transform === undefined,
      isReadLate: false,
      producedBy,
      source,
      needsSelection,
      recover: recoveryOf(definition),
    };
  }

  // Any other scalar may be a promise that a resolver put in the row, and has code to serialize it.
  const isPlainLeaf = isEnumType(type) || (isScalarType(type) && scalarNameOf(type) !== undefined);
  if (takesWholeRow(field) && isPlainLeaf)
    vocabulary.report(`the path "." gives the whole row, which ${type.name} cannot hold. Name one of its keys.`);
  const readRow = compileReader(field.name, from, vocabulary);
  const { nulls } = plan;
  const readHeeding = nulls && heedingNulls(readRow, definition, from, nulls);
  // A default, or a type that requires a value, already says what a missing key means.
  const watch = from.default === undefined && !isNonNullType(field.type) ? new KeyWatch(coordinate, path) : undefined;
  const aliasedRow = compileAliasedRow(field, compiler);
  const read: Producer = (parent, args, execution, origin, info) => {
    const row = aliasedRow ? aliasedRow(parent, info) : parent;
    const value = readHeeding ? readHeeding(row, args, execution, origin) : readRow(row);
    if (value !== undefined) watch?.found(execution.number);
    else if (watch) execution.noteMissing(watch, row, origin);
    return value;
  };
  const mocked = compiler.mocks?.rowField({ read, coerce }, definition, compiler);
  const produce = guarded(mocked?.read ?? read, definition, compiler);
  // A list may be too long to read in one go.
  const isReadLate = isPlainLeaf && produce === read && field.args.length === 0 && !isList(field.type);
  const keyName = isReadLate && !from.exact ? soleKey(field.name, from) : undefined;
  const asItIs = compileAsItIs(from.transform === undefined && from.default === undefined ? field.type : undefined);
  const coerceFound: Coercer = (value, row, execution, origin) => {
    watch?.found(execution.number);
    if (nulls?.mayBe(value)) return coerce(value, row, execution, origin);
    return asItIs(value) ?? coerce(value, row, execution, origin);
  };
  const key = keyName === undefined ? undefined : { find: compileKeyFinder(keyName), coerce: coerceFound };
  return {
    ...common,
    produce: explained(produce, plan),
    coerce: mocked?.coerce ?? coerce,
    isReadLate,
    needsSelection: aliasedRow !== undefined,
    key,
  };
}
