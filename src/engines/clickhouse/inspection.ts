import type { Inspection } from '../inspection.js';
import { text } from './literals.js';

const EVENTS = { Query: 'Statements', SelectQuery: 'Queries', InsertQuery: 'Inserts', InsertedRows: 'Rows inserted' };

export const clickHouseInspection: Inspection = {
  hasOwnShow: true,
  databaseName: 'SELECT currentDatabase()',
  definition: ({ schema, name }) =>
    `SELECT create_table_query FROM system.tables WHERE database = ${text(schema)} AND name = ${text(name)}`,
  counters: `SELECT ${Object.entries(EVENTS).map(([event, label]) => `sumIf(value, event = '${event}') AS "${label}"`)} FROM system.events`,
  gauges: `SELECT sum(rows) AS "Rows stored", sum(bytes_on_disk) AS "Bytes stored" FROM system.parts WHERE active AND database = currentDatabase()`,
  runningStatements: `SELECT query_id AS "Query", user AS "User", round(elapsed, 1) AS "Seconds running", read_rows AS "Rows read",
    memory_usage AS "Bytes in memory", query AS "Statement" FROM system.processes WHERE query NOT LIKE '%system.processes%' ORDER BY elapsed DESC`,
};
