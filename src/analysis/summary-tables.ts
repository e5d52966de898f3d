import { type Output, planOutput } from '../columns/outputs.js';
import { refuseQuery, schemasToSearch } from '../columns/tables.js';
import type { Context, Engine } from '../engines/engine.js';
import { BIGINT, DOUBLE, INTEGER, type Relation, type TableRef, VARCHAR } from '../engines/types.js';
import {
  errorAbout,
  matchName,
  type Name,
  type QualifiedName,
  showIdentifier,
  showQualifiedName,
} from '../sql/names.js';

const FREQUENCIES = { DISTINCTVALUES: BIGINT, MOSTFREQUENTVALUE: VARCHAR, MOSTFREQUENTCASES: BIGINT };
const CASES = { NONMISSINGCASES: BIGINT, MISSING: BIGINT };
const MOMENTS = {
  AVERAGE: DOUBLE,
  VARIANCE: DOUBLE,
  STDDEV: DOUBLE,
  SKEWNESS: DOUBLE,
  KURTOSIS: DOUBLE,
  MINIMUM: DOUBLE,
  MAXIMUM: DOUBLE,
};

/** The tables of a summary, by what follows its name. */
export const SUMMARY_LAYOUTS = {
  '': { COLUMNNAME: VARCHAR, ...FREQUENCIES, ...MOMENTS, ...CASES },
  _NUM: { COLUMNNAME: VARCHAR, COLUMNID: INTEGER, COUNTT: BIGINT, ...MOMENTS, MISSING: BIGINT },
  _CHAR: { COLNAME: VARCHAR, ...FREQUENCIES, ...CASES },
};

export type Suffix = keyof typeof SUMMARY_LAYOUTS;

const SUFFIXES = Object.keys(SUMMARY_LAYOUTS) as Suffix[];

/** Checks, before any work, that all the tables can be written. */
export async function planSummary(
  engine: Engine,
  wanted: QualifiedName,
  replace: boolean,
  reads: TableRef,
): Promise<Map<Suffix, Output>> {
  const outputs = new Map<Suffix, Output>();
  for (const suffix of SUFFIXES) {
    const name = suffixed(engine, wanted.name, suffix);
    const output = await planOutput(engine, { ...wanted, name }, { replace, reads: [reads] });
    // replace=true speaks for the name that the caller wrote, not for a stranger that happens to end in _NUM.
    if (suffix && output.replaces && !(await isSummaryTable(engine, output.replaces, suffix))) {
      const taken = showIdentifier(output.replaces.name);
      throw errorAbout(
        name,
        'TABLE_EXISTS',
        `The summary needs the name ${taken}, which another table has. Choose another name.`,
      );
    }
    outputs.set(suffix, output);
  }
  return outputs;
}

/** Drops those of a summary's tables that are left, and gives their number. */
export async function dropSummary(context: Context, wanted: QualifiedName): Promise<number> {
  const { engine } = context;
  const hint = 'Give the name that SUMMARY1000 had as outtable.';
  refuseQuery(wanted, hint);
  for (const schema of await schemasToSearch(engine, wanted)) {
    const relations = await engine.catalog.relations(schema);
    const tables: Relation[] = [];
    for (const suffix of SUFFIXES) {
      const found = matchName(suffixed(engine, wanted.name, suffix), relations);
      if (!found) continue;
      const stranger = `${showIdentifier(found.name)} is not a table that SUMMARY1000 wrote`;
      if (await isSummaryTable(engine, found, suffix)) tables.push(found);
      else if (suffix) context.notice(`${stranger}, so it is kept.`);
      else throw errorAbout(wanted.name, 'INVALID_PARAMETER', `${stranger}, so nothing was dropped. ${hint}`);
    }
    for (const table of tables) await engine.drop(table);
    if (tables.length > 0) return tables.length;
  }
  throw errorAbout(wanted.name, 'TABLE_NOT_FOUND', `There is no summary ${showQualifiedName(wanted)}. ${hint}`);
}

function suffixed({ dialect }: Engine, name: Name, suffix: Suffix): Name {
  return { ...name, text: name.text + dialect.fold(suffix) };
}

/** A summary's tables are known by having exactly its columns. */
async function isSummaryTable(engine: Engine, relation: Relation, suffix: Suffix): Promise<boolean> {
  if (relation.isView) return false;
  const names = (await engine.catalog.columns(relation)).map(({ name }) => name.toUpperCase());
  return JSON.stringify(names) === JSON.stringify(Object.keys(SUMMARY_LAYOUTS[suffix]));
}
