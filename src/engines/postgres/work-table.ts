import type { Engine } from '../engine.js';
import type { Column, SchemaRef } from '../types.js';
import { AlternatingTable, type UpdatableTable } from '../work-table.js';

/**
 * Within one transaction, UPDATE would keep every version of a row, and each new table its file and its lock.
 * Truncating a table that the same transaction made frees its pages at once, and takes no further lock.
 */
export async function postgresUpdatableTable(
  engine: Engine,
  beside: SchemaRef,
  columns: readonly Column[],
): Promise<UpdatableTable> {
  const { dialect } = engine;
  const tables = [await engine.createWorkTable(beside, columns), await engine.createWorkTable(beside, columns)];
  const whole = (side: number): string => dialect.table(tables[side]);
  return new AlternatingTable({
    dialect,
    columns,
    whole,
    part: whole,
    insert: (side, select) => engine.query(`INSERT INTO ${whole(side)} ${select}`),
    runOnParts: (sql) => engine.query(sql),
    async drop() {
      for (const table of tables) await engine.drop(table);
    },
  });
}
