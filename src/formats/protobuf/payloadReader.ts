import type protobuf from 'protobufjs';
import { ValueError } from '../../errors/ValueError.js';
import type { ProtobufReader } from '../binary.js';
import { checkDepth } from '../nesting.js';
import { tooMany } from '../size.js';
import type { Steps } from '../slices.js';
import { mapValues, type Row, setKey } from '../values.js';
import type { Descriptors, MessageType } from './descriptors.js';
import { messageNamed } from './fields.js';
import type { Weigh } from './readFields.js';
import { createMessageReader } from './readMessage.js';
import { isHeldAsValue } from './wellKnown.js';

/** About the heap that a token of JSON takes, in bytes. */
const TOKEN = 50;

function countingTokens(limit: number): Weigh {
  let tokens: number | undefined;
  return (heap) => {
    // The first call weighs the payload's own bytes, which have a limit of their own.
    tokens = tokens === undefined ? 0 : tokens + Math.max(1, heap / TOKEN);
    if (tokens > limit) throw tooMany('tokens', limit, 'limits.payloadTokens');
  };
}

/** A field that was not sent is absent. As null, it would tell a mutation to erase something. */
function* withoutUnset(message: Row, messageType: MessageType, descriptors: Descriptors): Steps<Row> {
  const unfilled: { row: Row; type: MessageType; sent: Row }[] = [];
  function begin(row: unknown, type: MessageType): Row {
    const sent = {};
    unfilled.push({ row: row as Row, type, sent });
    return sent;
  }

  function fill(row: Row, type: MessageType, sent: Row): void {
    for (const key of Object.keys(row)) if (row[key] !== null) setKey(sent, key, row[key]);
    for (const { key, type: kind, typeName = '', isRepeated, mapKey } of type.fields) {
      const value = row[key];
      if (value === null || kind !== 'message' || isHeldAsValue(typeName)) continue;
      const inner = messageNamed(descriptors, typeName);
      const clean = (each: unknown): Row => begin(each, inner);
      if (isRepeated) sent[key] = (value as Row[]).map(clean);
      else sent[key] = mapKey ? mapValues(value as Row, clean) : clean(value);
    }
  }

  const whole = begin(message, messageType);
  for (let next = unfilled.pop(), count = 1; next; next = unfilled.pop(), count++) {
    fill(next.row, next.type, next.sent);
    if (count % 64 === 0) yield;
  }
  return whole;
}

function hasKnownField(reader: protobuf.Reader, { fields }: MessageType): boolean {
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    if (fields.some(({ number }) => number === tag >>> 3)) return true;
    reader.skipType(tag & 7);
  }
  return false;
}

/** Reads payloads that each hold one message of this type. */
export function createPayloadReader(
  descriptors: Descriptors,
  type: MessageType,
  library: typeof protobuf,
): ProtobufReader {
  const read = createMessageReader(descriptors, library);
  return function* (bytes, { nesting, payloadTokens = Infinity }) {
    if (bytes[0] === 0)
      throw new ValueError(
        `not a ${type.name} message: it starts with a zero byte. Send the message alone, without a gRPC frame or a schema registry's prefix.`,
      );
    const value = yield* read(type.name, bytes, countingTokens(payloadTokens));
    // Unknown fields are skipped, so a message of another type would read as a row of defaults.
    if (bytes.length > 0 && !hasKnownField(library.Reader.create(bytes), type))
      throw new ValueError(`not a ${type.name} message: it has none of that message's fields.`);
    const body = isHeldAsValue(type.name) ? value : yield* withoutUnset(value as Row, type, descriptors);
    yield;
    checkDepth(body, nesting);
    return body;
  };
}
