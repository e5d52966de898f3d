// A schema's statistics as one JSON document, with which a test database plans like the one that it came from.
import { EspalierError } from '../../base/errors.js';
import { counted, listOf } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import { retryingConflicts } from '../../engines/failures.js';
import { FIGURES } from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { FORMAT } from '../../engines/statistics/store.js';
import { matchName, plainName, showIdentifier } from '../../sql/names.js';
import { changeEachTable } from './catalog/many-tables.js';
import { byKey, byName, KIND_WORDS, type NamedEntry } from './catalog/named-entries.js';
import { schemaNamed, showSchema, statisticsContext } from './catalog/names.js';
import { checkedDetail, isObject, portableDetail } from './catalog/portable-detail.js';
import { entriesToExport, importEntries, reportStrays } from './transfer.js';

interface StatisticsDocument {
  readonly espalierStatistics: number;
  readonly schema: string;
  /** Partitions among them. */
  readonly tables: readonly { readonly name: string; readonly entries: readonly NamedEntry[] }[];
}

export interface ExportStatisticsOptions {
  /** The default is the current one. */
  readonly schema?: string;
}

export interface ImportStatisticsOptions {
  readonly json: string;
  /** The default is the one that was exported. */
  readonly schema?: string;
  /** The most pages to give an empty table, which PostgreSQL would plan as empty. */
  readonly padPages?: number;
  /** Whether to replace statistics that are locked. */
  readonly force?: boolean;
}

export async function exportDocument(context: Context, options: ExportStatisticsOptions): Promise<string> {
  const stats = await statisticsContext(context);
  return retryingConflicts(stats.engine, async () => {
    const schema = await schemaNamed(stats, 'schema', options.schema ?? null);
    const tables = [];
    for (const listed of await stats.tables.list(schema)) {
      const table = await stats.tables.describe(listed);
      const entries = byName(table, await entriesToExport(stats, table));
      tables.push({
        name: table.name,
        entries: entries.map((each) => ({ ...each, detail: portableDetail(each.detail) })),
      });
    }
    stats.notice(`Exported the statistics of ${counted(tables.length, 'table')} in ${showSchema(schema)}.`);
    const document: StatisticsDocument = { espalierStatistics: FORMAT, schema: schema.schema, tables };
    return JSON.stringify(document);
  });
}

function checkedEntry(value: unknown): NamedEntry | undefined {
  if (!isObject(value)) return undefined;
  const { kind, name, figures } = value;
  const detail = checkedDetail(value.detail);
  if ((kind !== 'T' && kind !== 'C' && kind !== 'I') || typeof name !== 'string' || !isObject(figures) || !detail)
    return undefined;
  const known = [...FIGURES[kind], 'flags'].map((figure) => [figure, figures[figure] ?? null] as const);
  const isSound = known.every(
    ([figure, number]) => number === null || (figure === 'density' ? Number.isFinite : Number.isSafeInteger)(number),
  );
  return isSound ? { kind, name, figures: Object.fromEntries(known), detail } : undefined;
}

function parseDocument(json: string): StatisticsDocument {
  const refuse = (reason: string): never => {
    throw new EspalierError('INVALID_FILE', `This is not what espalier stats export writes: ${reason}.`);
  };
  let document: unknown;
  try {
    document = JSON.parse(json);
  } catch {
    return refuse('it is not JSON, or has been cut short');
  }
  const { espalierStatistics: format, schema, tables } = isObject(document) ? document : refuse('it is no object');
  if (typeof format === 'number' && format > FORMAT) {
    throw new EspalierError(
      'NEWER_FORMAT',
      `A later version of Espalier wrote these statistics, in format ${format}. Upgrade this one.`,
    );
  }
  if (format !== FORMAT || typeof schema !== 'string' || !Array.isArray(tables)) return refuse('it lists no tables');
  const checked = tables.map((table: unknown) => {
    const { name, entries } = isObject(table) ? table : refuse('a table is no object');
    if (typeof name !== 'string' || !Array.isArray(entries)) return refuse('a table has no name or no figures');
    const damaged = `the figures of ${showIdentifier(name)} are damaged`;
    return { name, entries: entries.map((entry: unknown) => checkedEntry(entry) ?? refuse(damaged)) };
  });
  return { espalierStatistics: format, schema, tables: checked };
}

/** Gives the number of tables and partitions that it changed. */
export async function importDocument(context: Context, options: ImportStatisticsOptions): Promise<number> {
  const document = parseDocument(options.json);
  const stats = await statisticsContext(context);
  const rules = { force: options.force ?? false, pad_pages: options.padPages ?? null };
  return retryingConflicts(stats.engine, async () => {
    const schema = await schemaNamed(stats, 'schema', options.schema ?? document.schema);
    let imported = 0;
    const source = async (table: StoredTable) => {
      const own = table.schema === schema.schema ? matchName(plainName(table.name), document.tables) : undefined;
      const { entries, strays } = byKey(table, own?.entries ?? []);
      reportStrays(
        stats,
        table,
        strays.map(({ kind, name }) => `${KIND_WORDS[kind]} ${showIdentifier(name)}`),
      );
      if (own) imported++;
      return entries;
    };
    await changeEachTable(stats, schema, (table) => importEntries(stats, table, rules, source));
    const present = await stats.tables.list(schema);
    const missing = document.tables.flatMap(({ name }) =>
      matchName(plainName(name), present) ? [] : showIdentifier(name),
    );
    const absence = `${showSchema(schema)} has no table ${listOf(missing, 'or')}`;
    if (imported === 0 && missing.length > 0) {
      throw new EspalierError('TABLE_NOT_FOUND', `Nothing was imported, because ${absence}. Create the tables first.`);
    }
    if (missing.length > 0) stats.notice(`Left some figures out, because ${absence}.`);
    stats.notice(`Imported the statistics of ${counted(imported, 'table')} into ${showSchema(schema)}.`);
    return imported;
  });
}
