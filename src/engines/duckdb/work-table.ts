import type { Engine } from '../engine.js';
import type { Column, SchemaRef } from '../types.js';
import { asThemselves, insertedRows, namesOf, selectForUpdate, type UpdatableTable } from '../work-table.js';

/** It is updated in place, since a table that is dropped or truncated keeps its memory until the transaction ends. */
export async function duckDbUpdatableTable(
  engine: Engine,
  beside: SchemaRef,
  columns: readonly Column[],
): Promise<UpdatableTable> {
  const { dialect } = engine;
  const relation = await engine.createWorkTable(beside, columns);
  const table = dialect.table(relation);
  return {
    from: table,
    async insert(from, formulas) {
      await engine.query(`INSERT INTO ${table} ${insertedRows(dialect, columns, from, formulas)}`);
    },
    async update({ layers, results }, routing) {
      const changed = Object.keys(results);
      const read = { row_id: 'rowid', ...asThemselves(namesOf(columns)) };
      const selected = ['row_id', ...changed.map((name) => `${results[name]} AS new_${name}`)];
      await engine.query(`
        UPDATE ${table} AS stored SET ${changed.map((name) => `${name} = new_${name}`).join(', ')}
        FROM (${selectForUpdate(dialect, table, read, { layers, routing }, selected)}) AS computed
        WHERE stored.rowid = computed.row_id`);
    },
    drop: () => engine.drop(relation),
  };
}
