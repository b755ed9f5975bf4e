import type { ClientAccess } from '../Source.js';
import type { Statement } from './Connection.js';
import type { SqlCall, SqlReply } from './call.js';
import { type Dialect, POSTGRES } from './dialects.js';
import type { SqlClient } from './SqlClient.js';
import { bindPlan, membershipBetween, type StatementPlan } from './StatementPlan.js';
import { tokensOf } from './tokens.js';
import { toSqlValue } from './values.js';

/** Gives each item of a list in `in (...)` a mark of its own. As one value, the list would match nothing. */
function withListsSpread(text: string, values: readonly unknown[], dialect: Dialect): Statement | undefined {
  const tokens = tokensOf(text, dialect).map((token) => (token.kind === 'comment' ? { ...token, text: ' ' } : token));
  const texts = tokens.map((token) => token.text);
  const plan: StatementPlan<undefined> = [];
  let marks = 0;
  let spreads = false;
  let owesBracket = false;
  for (const [index, token] of tokens.entries()) {
    if (token.kind !== 'parameter') {
      const closes: boolean = owesBracket && token.text.includes(')');
      plan.push(closes ? token.text.replace(')', '') : token.text);
      owesBracket &&= !closes;
      continue;
    }
    const place = dialect === POSTGRES ? Number(token.text.slice(1)) - 1 : marks++;
    if (place >= values.length) throw new TypeError(`query() has ${values.length} value(s), and its text needs more.`);
    const value = values[place];
    const membership = Array.isArray(value)
      ? membershipBetween(texts.slice(0, index).join(''), texts.slice(index + 1).join(''))
      : undefined;
    owesBracket = membership !== undefined;
    spreads ||= owesBracket;
    plan.push({ name: token.text, binding: 'one', width: 1, read: () => value, ...membership });
  }
  return spreads ? bindPlan(plan, undefined, dialect) : undefined;
}

export function createSqlClient(access: ClientAccess<SqlCall, SqlReply>, dialect: Dialect): SqlClient {
  return {
    async query<Row>(text: string, values: readonly unknown[] = []): Promise<Row[]> {
      if (typeof text !== 'string' || !Array.isArray(values))
        throw new TypeError('query() takes a statement, and then a list of its values.');
      const spread = values.some(Array.isArray) ? withListsSpread(text, values, dialect) : undefined;
      const statement = spread ?? { text, values: values.map(toSqlValue) };
      const reply = await access.send({ kind: access.isMutating() ? 'write' : 'read', ...statement });
      return (await access.hand(reply.rows, true)) as Row[];
    },
  };
}
