import { Kind, type ValueNode } from 'graphql';
import { readNumber } from '../formats/json.js';
import { type Row, setKey } from '../formats/values.js';

/** A GraphQL literal as plain data, with every digit of its numbers. */
export function readLiteral(node: ValueNode, variables?: Readonly<Row> | null): unknown {
  switch (node.kind) {
    case Kind.NULL:
      return null;
    case Kind.INT:
    case Kind.FLOAT:
      return readNumber(node.value);
    case Kind.LIST:
      return node.values.map((item) => readLiteral(item, variables) ?? null);
    case Kind.OBJECT: {
      const row: Row = {};
      for (const field of node.fields) {
        const value = readLiteral(field.value, variables);
        if (value !== undefined) setKey(row, field.name.value, value);
      }
      return row;
    }
    case Kind.VARIABLE:
      return variables && Object.hasOwn(variables, node.name.value) ? variables[node.name.value] : undefined;
    default:
      return node.value;
  }
}
