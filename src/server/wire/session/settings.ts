import { EspalierError } from '../../../base/errors.js';
import { shorten } from '../../../base/wording.js';
import type { ServedConnection } from '../../../engines/duckdb/served.js';
import { TimeZone } from '../values/datetime.js';

/** The release of PostgreSQL whose clients are served. They choose their queries by it. */
export const SERVER_VERSION = '15.0 (Espalier on DuckDB)';

interface SettingDefinition {
  /** Absent where the engine keeps the value. */
  readonly initial?: string;
  /** Whether clients are told of each change. */
  readonly reported?: boolean;
  /** What can be set, in words and as a pattern. */
  readonly takes?: readonly [string, RegExp];
  /** Whether the values that it takes are all served alike, so that it stays as it is. */
  readonly fixed?: boolean;
}

const ANY = ['any text', /^/] as const;
const MESSAGE_LEVELS = /^(debug[1-5]?|log|info|notice|warning|error)$/i;
const DURATION = /^(\d{1,9}) ?(ms|s|min|h)?$/;
const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, min: 60_000, h: 3_600_000 };
const ON = /^(on|true|yes|1)$/i;

const only = (initial: string, pattern: RegExp): SettingDefinition => ({
  initial,
  takes: [initial, pattern],
  fixed: true,
});
const ISOLATION = only('repeatable read', /^(repeatable read|read (un)?committed)$/i);

const SETTINGS = {
  server_version: { initial: SERVER_VERSION, reported: true },
  server_version_num: { initial: '150000' },
  server_encoding: { initial: 'UTF8', reported: true },
  integer_datetimes: { initial: 'on', reported: true },
  is_superuser: { initial: 'off', reported: true },
  max_identifier_length: { initial: '63' },
  // SQL_ASCII asks for the server's bytes as they are.
  client_encoding: { ...only('UTF8', /^'?(utf-?8|unicode|sql_ascii)'?$/i), reported: true },
  DateStyle: { ...only('ISO, YMD', /^iso(, ?(ymd|mdy|dmy))?$/i), reported: true },
  IntervalStyle: { ...only('postgres', /^postgres$/i), reported: true },
  standard_conforming_strings: { ...only('on', ON), reported: true },
  bytea_output: only('hex', /^hex$/i),
  transaction_isolation: ISOLATION,
  default_transaction_isolation: ISOLATION,
  // In PostgreSQL too, each of these means the shortest text that reads back exactly.
  extra_float_digits: { initial: '1', takes: ['1, 2 or 3', /^[123]$/] },
  application_name: { initial: '', takes: ANY, reported: true },
  client_min_messages: { initial: 'notice', takes: ['a level such as notice or warning', MESSAGE_LEVELS] },
  statement_timeout: { initial: '0', takes: ['a duration such as 500ms or 2min', DURATION] },
  default_transaction_read_only: {
    initial: 'off',
    takes: ['on or off', /^(on|off|true|false|yes|no|1|0)$/i],
    reported: true,
  },
  TimeZone: { takes: ANY, reported: true },
  search_path: { takes: ANY },
} satisfies Record<string, SettingDefinition>;

export type SettingName = keyof typeof SETTINGS;

const NAMES = Object.keys(SETTINGS) as SettingName[];

export const settingNamed = (text: string): SettingName | undefined =>
  NAMES.find((name) => name.toLowerCase() === text.toLowerCase());

/** One client's values of the settings that drivers ask about. */
export class ClientSettings {
  zone = TimeZone.UTC;
  private readonly values = new Map<SettingName, string>();
  /** What RESET goes back to. */
  private readonly defaults = new Map<SettingName, string>();
  private readonly told = new Map<SettingName, string>();

  private constructor(private readonly engine: ServedConnection) {}

  static async open(engine: ServedConnection, asked: ReadonlyMap<string, string>): Promise<ClientSettings> {
    const settings = new ClientSettings(engine);
    await settings.set('TimeZone', await engine.setting('TimeZone'));
    for (const [key, value] of withOptions(asked)) {
      const name = settingNamed(key);
      if (!name) throw new EspalierError('UNKNOWN_PARAMETER', `There is no setting ${shorten(key)} to connect with.`);
      await settings.set(name, value);
    }
    for (const name of NAMES) settings.defaults.set(name, await settings.show(name));
    return settings;
  }

  async show(name: SettingName): Promise<string> {
    // USE changes the path without passing through here.
    return name === 'search_path' ? this.engine.setting(name) : this.get(name);
  }

  /** Without a value, it goes back to the one that the connection began with. */
  async set(name: SettingName, value = this.defaults.get(name) ?? ''): Promise<void> {
    const { takes, fixed }: SettingDefinition = SETTINGS[name];
    if (!takes?.[1].test(value)) {
      const wayOut = takes ? `This server takes ${takes[0]}.` : 'It cannot be changed.';
      throw new EspalierError('INVALID_PARAMETER', `${name}=${shorten(value)}: ${wayOut}`);
    }
    if (name === 'TimeZone') return this.setZone(value);
    if (name === 'search_path') return this.engine.set(name, value);
    if (name === 'default_transaction_read_only') this.values.set(name, ON.test(value) ? 'on' : 'off');
    else if (!fixed) this.values.set(name, value);
  }

  async resetAll(): Promise<void> {
    for (const name of NAMES) if ('takes' in SETTINGS[name]) await this.set(name);
  }

  /** The reported settings whose values the client has yet to hear. */
  takeChanges(): [string, string][] {
    const changed = NAMES.filter((name) => 'reported' in SETTINGS[name] && this.told.get(name) !== this.get(name));
    for (const name of changed) this.told.set(name, this.get(name));
    return changed.map((name) => [name, this.get(name)]);
  }

  get readOnly(): boolean {
    return this.get('default_transaction_read_only') === 'on';
  }

  /** Zero for none. */
  get timeoutMs(): number {
    const [, count, unit = 'ms'] = DURATION.exec(this.get('statement_timeout')) ?? [];
    return Math.min(Number(count) * UNIT_MS[unit], 2 ** 31 - 1);
  }

  wants(severity: string): boolean {
    const least = this.get('client_min_messages').toUpperCase();
    return severity === 'INFO' || !(least === 'ERROR' || (least === 'WARNING' && severity === 'NOTICE'));
  }

  private get(name: SettingName): string {
    const { initial = '' }: SettingDefinition = SETTINGS[name];
    return this.values.get(name) ?? initial;
  }

  private async setZone(written: string): Promise<void> {
    // JDBC names a fixed offset in POSIX style, whose signs the Etc zones share.
    const name = written.replace(/^GMT([+-])0?(\d+):00$/, 'Etc/GMT$1$2');
    let zone: TimeZone;
    try {
      zone = new TimeZone(name);
    } catch {
      throw new EspalierError('INVALID_PARAMETER', `TimeZone=${shorten(name)}: Expected a name such as Europe/Paris.`);
    }
    await this.engine.set('TimeZone', name);
    this.zone = zone;
    this.values.set('TimeZone', name);
  }
}

/** `options` holds further settings, as `-c name=value` or `--name=value`. */
function* withOptions(asked: ReadonlyMap<string, string>): Generator<[string, string]> {
  for (const [key, value] of asked) {
    if (key !== 'options') yield [key, value];
    else {
      for (const word of value.match(/(?:\\.|[^\s\\])+/g) ?? []) {
        const [name, ...rest] = word
          .replace(/\\(.)/g, '$1')
          .replace(/^-[c-]/, '')
          .split('=');
        if (name) yield [name.replaceAll('-', '_'), rest.join('=')];
      }
    }
  }
}
