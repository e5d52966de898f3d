// What a gather does where the call does not say: a table's own preference, else the database's, else ours.
import { asEspalierError, EspalierError } from '../../../base/errors.js';
import { listOf, shorten } from '../../../base/wording.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { StatisticsContext } from '../catalog/names.js';
import { Records } from '../catalog/records.js';
import { columnsUnder, type MethodOpt, parseMethodOpt } from './method-opt.js';
import { type Sampling, samplingOf } from './sampling.js';

/** For each of Oracle's values of `granularity`, whether it covers a partitioned table itself, and its partitions. */
export const GRANULARITIES = {
  AUTO: { global: true, partitions: true },
  ALL: { global: true, partitions: true },
  DEFAULT: { global: true, partitions: true },
  'GLOBAL AND PARTITION': { global: true, partitions: true },
  GLOBAL: { global: true, partitions: false },
  PARTITION: { global: false, partitions: true },
  SUBPARTITION: { global: false, partitions: true },
} as const;

export type Granularity = keyof typeof GRANULARITIES;

const expected = (what: string, text: string): EspalierError =>
  new EspalierError('INVALID_PARAMETER', `Expected ${what}, but the value is '${shorten(text)}'.`);

function oneOf<Phrase extends string>(phrases: readonly Phrase[], text: string): Phrase {
  const phrase = phrases.find((candidate) => candidate === text);
  if (phrase) return phrase;
  throw expected(listOf(phrases, 'or'), text);
}

function percentage(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)(E[-+]?\d+)?$/.test(text)) return Number(text);
  throw expected('a percentage', text);
}

const flag = (text: string): boolean => oneOf(['TRUE', 'FALSE'], text) === 'TRUE';
const isConstant = (text: string, name: string): boolean => text === name || text === `DBMS_STATS.${name}`;

const PREFERENCES = {
  STALE_PERCENT: { fallback: '10', read: percentage },
  METHOD_OPT: {
    fallback: 'FOR ALL COLUMNS SIZE AUTO',
    read: (text: string): MethodOpt => parseMethodOpt('METHOD_OPT', text, true),
  },
  ESTIMATE_PERCENT: {
    fallback: 'DBMS_STATS.AUTO_SAMPLE_SIZE',
    read: (text: string): Sampling | undefined =>
      isConstant(text, 'AUTO_SAMPLE_SIZE') ? undefined : samplingOf(percentage(text)),
  },
  CASCADE: {
    fallback: 'DBMS_STATS.AUTO_CASCADE',
    read: (text: string) => isConstant(text, 'AUTO_CASCADE') || flag(text),
  },
  GRANULARITY: { fallback: 'AUTO', read: (text: string) => oneOf(Object.keys(GRANULARITIES) as Granularity[], text) },
  PUBLISH: { fallback: 'TRUE', read: flag },
  INCREMENTAL: { fallback: 'FALSE', read: flag },
};

export type PreferenceName = keyof typeof PREFERENCES;
export const PREFERENCE_NAMES = Object.keys(PREFERENCES) as PreferenceName[];

type PreferenceValue<Name extends PreferenceName> = ReturnType<(typeof PREFERENCES)[Name]['read']>;

export class Preferences {
  private constructor(
    private readonly own: ReadonlyMap<string, { readonly content: string }>,
    private readonly global: ReadonlyMap<string, { readonly content: string }>,
  ) {}

  static async of(stats: StatisticsContext, table?: StoredTable): Promise<Preferences> {
    const own = table ? await new Records<string>(stats, 'P', table).all() : new Map();
    return new Preferences(own, await new Records<string>(stats, 'P').all());
  }

  isOwn(name: PreferenceName): boolean {
    return this.own.has(name);
  }

  text(name: PreferenceName): string {
    return (this.own.get(name) ?? this.global.get(name))?.content ?? PREFERENCES[name].fallback;
  }

  get<Name extends PreferenceName>(name: Name): PreferenceValue<Name> {
    return PREFERENCES[name].read(this.text(name)) as PreferenceValue<Name>;
  }
}

/** The text to store for a preference. Only that of one table may name columns. */
export function checkedPreference(name: PreferenceName, written: string, table?: StoredTable): string {
  if (name === 'METHOD_OPT') {
    const { clauses } = parseMethodOpt('pvalue', written, table !== undefined);
    if (table) for (const clause of clauses) columnsUnder(clause, table);
    return written.trim();
  }
  const text = written.trim().replace(/\s+/g, ' ').toUpperCase();
  try {
    PREFERENCES[name].read(text);
    return text;
  } catch (error) {
    throw asEspalierError(error).within(name);
  }
}
