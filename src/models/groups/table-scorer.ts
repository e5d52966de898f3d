// Scoring in the engine: each group's own SELECT over its rows, and NULLs for the rest, in one union.
import { batches } from '../../base/collections.js';
import { enforceLimit } from '../../base/limits.js';
import type { Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import { DOUBLE } from '../../engines/types.js';
import { narrowed } from '../../sql/rewrite.js';
import type { KindScoring, RowsToScore, ScoringKeys, TableScorer, TrainedModel } from '../kind.js';
import { isSupervised, predictionColumn } from '../target.js';
import { classesOfModel, positiveIn } from './classes.js';
import { hasKeySql, isKeySql, keyFields, unlessSql } from './key-sql.js';
import type { GroupedModel, TrainedGroup } from './model.js';

/** Engines parse a union by recursion, so a long one is nested. */
const SELECTS_PER_UNION = 32;

export async function groupedTableScorer<Model extends TrainedModel>(
  member: KindScoring<Model>,
  context: Context,
  name: string,
  model: GroupedModel<Model>,
  table: Table,
  keys: ScoringKeys,
): Promise<TableScorer> {
  const { engine } = context;
  const { dialect } = engine;
  const { groups } = model;
  const key = keyFields(table, model.by);
  const positives = groups.map((group) => keys.positiveClass && positiveIn(model, group.model, keys.positiveClass));
  const scorers: TableScorer[] = [];
  for (const [at, group] of groups.entries()) {
    scorers.push(
      await member.tableScorer(context, name, group.model, table, { ...keys, positiveClass: positives[at] }),
    );
  }
  const isIn = (some: readonly TrainedGroup[]): string =>
    hasKeySql(
      dialect,
      key,
      some.map((group) => group.key),
    );

  async function ofGroups(rows: RowsToScore, part: 'select' | 'selectEveryClass'): Promise<string[]> {
    const selects: string[] = [];
    let bytes = 0;
    for (const [at, scorer] of scorers.entries()) {
      const from = narrowed(rows.from, [isKeySql(dialect, key, groups[at].key)]);
      selects.push((await scorer[part]?.({ ...rows, from })) as string);
      bytes += Buffer.byteLength(selects[at]);
      const wayOut = 'PREDICT without view and execution scores the rows in memory, if the model has a target.';
      enforceLimit(bytes, dialect.mostStatementBytes, 'bytes in the SQL for all groups', wayOut);
    }
    return selects;
  }

  async function select(rows: RowsToScore): Promise<string> {
    const selects = await ofGroups(rows, 'select');
    const [id, ...others] = await columnNames(engine, selects[Math.max(0, positives.findIndex(Boolean))]);
    const score = dialect.identifier(dialect.fold('SCORE'));
    const whole = selects.map((sql, at) => {
      const lacksScore = keys.positiveClass && !positives[at];
      const columns = others.map((column) =>
        lacksScore && column === score ? `${dialect.double(0)} AS ${score}` : column,
      );
      return `SELECT ${[id, ...columns].join(', ')} FROM (${sql}) AS scored`;
    });
    // Without aliases, since ClickHouse would let one hide a column of the key.
    const nulls = [rows.id, ...others.map(() => 'NULL')];
    return `${unionOf(whole)} UNION ALL SELECT ${nulls.join(', ')} FROM ${rows.from} WHERE ${unlessSql(isIn(groups))}`;
  }

  /** A class that a row's group never saw has the probability 0, and with no group every class has NULL. */
  async function selectEveryClass(rows: RowsToScore): Promise<string> {
    const selects = (await ofGroups(rows, 'selectEveryClass')).map((sql) => `SELECT * FROM (${sql}) AS scored`);
    if (!isSupervised(model)) return unionOf(selects);
    const { type, cellOf, convert } = await predictionColumn(engine, name, model);
    const lacking = (model.classes ?? []).map((label, k) => {
      const literal = convert(type === DOUBLE ? dialect.double(Number(cellOf(k))) : dialect.text(label));
      const knowing = groups.filter((group) => classesOfModel(group.model)?.includes(label));
      const probability = `CASE WHEN ${isIn(groups)} THEN ${dialect.double(0)} END`;
      return `SELECT ${rows.id}, ${literal}, ${probability} FROM ${rows.from} WHERE ${unlessSql(isIn(knowing))}`;
    });
    return [unionOf(selects), ...lacking].join(' UNION ALL ');
  }

  const fields = new Map(scorers.flatMap((scorer) => scorer.fields).map((field) => [field.column.name, field]));
  const requireUnchanged = async (): Promise<void> => {
    for (const scorer of scorers) await scorer.requireUnchanged?.();
  };
  return {
    fields: [...fields.values()],
    select,
    requireUnchanged,
    ...(scorers[0].selectEveryClass && { selectEveryClass }),
  };
}

function unionOf(selects: readonly string[]): string {
  if (selects.length <= SELECTS_PER_UNION) return selects.join(' UNION ALL ');
  return unionOf([...batches(selects, SELECTS_PER_UNION)].map((some) => `SELECT * FROM (${unionOf(some)}) AS scored`));
}

/** As identifiers. Each kind, and each key of the call, has its own. */
async function columnNames(engine: Engine, select: string): Promise<string[]> {
  const { resultSets } = await engine.execute(`SELECT * FROM (${select}) AS scored LIMIT 0`);
  return resultSets[0].columns.map(({ name }) => engine.dialect.identifier(name));
}
