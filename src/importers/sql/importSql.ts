import { messageOf, ValueError } from '../../errors/ValueError.js';
import { openDatabase } from '../../sources/sql/openDatabase.js';
import type { Input, Written } from '../Importer.js';
import { shownPlace } from '../readDocument.js';
import { scalar } from '../Service.js';
import { type Catalog, type Column, keyOf, type Read, type Table } from './Catalog.js';
import { readMysql } from './readMysql.js';
import { readPostgres } from './readPostgres.js';
import { writeSqlDatasource } from './writeSqlDatasource.js';
import { writeSqlSchema } from './writeSqlSchema.js';

/** A key that a client has read must find its row again, and `DateTime` would cut it off at the millisecond. */
function withExactKey(table: Table): Table {
  const key = keyOf(table) ?? [];
  const caveat = 'String, since it is part of the key and DateTime has no microseconds';
  const asText = (column: Column): Column => ({ ...column, shape: scalar('String'), lacksZone: false, caveat });
  const columns = table.columns.map((column) => (column.isFine && key.includes(column) ? asText(column) : column));
  return { ...table, columns };
}

async function readCatalog({ from, dir }: Input): Promise<Catalog> {
  const database = await openDatabase(from.href, dir);
  const read = ((text) => database.read(text)) as Read;
  try {
    const catalog = await (database.dialect.name === 'postgres' ? readPostgres(read) : readMysql(read));
    return { ...catalog, tables: catalog.tables.map(withExactKey) };
  } finally {
    await database.close();
  }
}

/** Reads a database's catalog, and none of its rows. */
export async function importSql(input: Input): Promise<Written> {
  if (input.baseUrl !== undefined)
    throw new ValueError('--base-url is for HTTP services. To use another database, change the datasource.');
  const catalog = await readCatalog(input).catch((error: unknown) => {
    throw new ValueError(`${shownPlace(input.from)}: ${messageOf(error)}`);
  });
  return { ...writeSqlSchema(catalog, input), ...writeSqlDatasource(input.from, input.name) };
}
