import { ValueError } from '../../errors/ValueError.js';
import type { Descriptors, EnumType, Field, MessageType } from '../../formats/protobuf/descriptors.js';
import { looseName } from '../../mapping/names.js';
import { printPath } from '../../mapping/path.js';
import { fieldName } from '../naming.js';
import { type EnumShape, type ObjectShape, type Property, type Shape, unknown, type Warn } from '../Service.js';
import { FORMS, LEAF_SHAPES } from './leafShapes.js';
import { typeNames } from './shortNames.js';

export type Side = 'input' | 'output';

const paragraphs = (...texts: (string | undefined)[]): string | undefined =>
  texts.filter(Boolean).join('\n\n') || undefined;

/** An enum may gain a value and a float may be NaN, which should cost only their field. */
const MAY_READ_AS_NULL = new Set([
  'enum',
  'float',
  'double',
  'google.protobuf.DoubleValue',
  'google.protobuf.FloatValue',
  'google.protobuf.Value',
]);
const mayReadAsNull = ({ type, typeName = '' }: Field): boolean =>
  MAY_READ_AS_NULL.has(type) || MAY_READ_AS_NULL.has(typeName);

const isAlwaysRead = (field: Field): boolean =>
  !mayReadAsNull(field) && (field.isRequired || (field.type !== 'message' && !field.hasPresence));

const armsOf = ({ fields }: MessageType, oneof: string): Field[] => fields.filter((field) => field.oneof === oneof);

function oneofNote(message: MessageType, { oneof }: Field): string | undefined {
  const arms = oneof === undefined ? [] : armsOf(message, oneof);
  return arms.length > 1 ? `Give at most one of: ${arms.map(({ key }) => fieldName(key)).join(', ')}.` : undefined;
}

/** A request's keys are matched loosely, so a field needs its key spelled out only where that could mean another. */
function needsExactKey({ fields }: MessageType, { key }: Field): boolean {
  const alike = fields.filter((other) => looseName(other.key) === looseName(key));
  return alike.length > 1 || looseName(fieldName(key)) !== looseName(key);
}

/** The shapes of protobuf types. A message has one for each side, since a request may leave out what a reply always has. */
export class MessageShapes {
  /** The comment on each value of an enum, in the order of its shape's values. */
  readonly enumComments = new Map<EnumShape, (string | undefined)[]>();
  readonly #descriptors: Descriptors;
  readonly #warn: Warn;
  readonly #names: ReadonlyMap<string, string>;
  readonly #enums = new Map<string, Shape>();
  readonly #messages = { input: new Map<string, Shape>(), output: new Map<string, Shape>() };

  constructor(descriptors: Descriptors, warn: Warn) {
    this.#warn = warn;
    this.#descriptors = descriptors;
    this.#names = typeNames(descriptors, (name) => !LEAF_SHAPES.has(name) && !this.isEmpty(name));
  }

  isEmpty(type: string): boolean {
    if (type === 'google.protobuf.Empty') return true;
    return !LEAF_SHAPES.has(type) && this.#descriptors.messages.get(type)?.fields.length === 0;
  }

  /** `type` is a scalar's name, or the full name of a message or an enum. */
  of(type: string, side: Side): Shape {
    const known = LEAF_SHAPES.get(type) ?? this.#enums.get(type) ?? this.#messages[side].get(type);
    if (known) return known;
    if (this.isEmpty(type)) return unknown(`${type} has no fields. Its value is {}`);
    const message = this.#descriptors.messages.get(type);
    if (message) return this.#message(message, side);
    const enumType = this.#descriptors.enums.get(type);
    if (enumType) return this.#enum(enumType);
    throw new ValueError(
      `the server does not describe ${type}. Import its .proto file, or leave out the methods that use it.`,
    );
  }

  #enum({ name, comment, values }: EnumType): Shape {
    const shape: EnumShape = {
      kind: 'enum',
      name: this.#names.get(name) as string,
      description: comment,
      values: values.map((value) => value.name),
    };
    const comments = values.map((value) => value.comment);
    this.#enums.set(name, shape);
    this.enumComments.set(shape, comments);
    return shape;
  }

  #message(message: MessageType, side: Side): Shape {
    const name = this.#names.get(message.name) as string;
    const shape: ObjectShape = { kind: 'object', name, description: message.comment, properties: [] };
    // Before its fields, which may lead back to it.
    this.#messages[side].set(message.name, shape);
    for (const field of message.fields) {
      const property = side === 'input' ? this.#sent(message, field, name) : this.#received(field, name);
      shape.properties.push(property);
    }
    for (const extension of message.extensions ?? [])
      this.#warn(`${name}.${extension} is left out, since it is an extension of ${message.name}.`);
    if (side === 'output') shape.properties.push(...this.#oneofs(message, name));
    return shape;
  }

  #property(field: Field, owner: string, side: Side): Omit<Property, 'required'> {
    const type = field.typeName ?? field.type;
    const about = { key: field.key, description: paragraphs(field.comment, FORMS.get(type)) };
    const property = { ...about, deprecated: field.isDeprecated, shape: this.of(type, side) };
    const hasNulls = side === 'output' && mayReadAsNull(field);
    if (field.isRepeated) return { ...property, shape: { kind: 'list', item: property.shape, hasNulls } };
    if (field.mapKey === undefined) return property;
    const mayBeNull = hasNulls || type === 'google.protobuf.Value';
    const entry: ObjectShape = {
      kind: 'object',
      name: `${owner} ${field.key} Entry`,
      properties: [
        { key: 'key', shape: this.of(field.mapKey, side), required: true, sendAs: [] },
        { key: 'value', shape: property.shape, required: !mayBeNull, sendAs: [] },
      ],
    };
    return { ...property, shape: { kind: 'list', item: entry } };
  }

  #sent(message: MessageType, field: Field, owner: string): Property {
    const property = this.#property(field, owner, 'input');
    return {
      ...property,
      description: paragraphs(property.description, oneofNote(message, field)),
      required: field.isRequired,
      sendAs: [],
      directives: needsExactKey(message, field) ? [['to', { path: printPath([field.key]) }]] : undefined,
    };
  }

  #received(field: Field, owner: string): Property {
    const property = this.#property(field, owner, 'output');
    if (field.mapKey === undefined) return { ...property, required: field.isRepeated || isAlwaysRead(field) };
    return { ...property, required: true, from: { transform: 'entries' } };
  }

  /** A row says which field of each oneof is set. */
  #oneofs(message: MessageType, owner: string): Property[] {
    const oneofs = new Set(message.fields.flatMap(({ oneof }) => oneof ?? []));
    return [...oneofs].map((key) => {
      const values = armsOf(message, key).map((arm) => arm.key);
      return {
        key,
        description: `Which of these is set, if any: ${values.map(fieldName).join(', ')}.`,
        shape: { kind: 'enum', name: `${owner} ${key} Case`, values },
        required: false,
      };
    });
  }
}
