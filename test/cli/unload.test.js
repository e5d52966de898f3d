import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { DOMParser } from '@xmldom/xmldom';
import { expect, onTestFinished, test } from 'vitest';
import { planUnload } from '../../dist/src/cli/unload/plan.js';
import { unload } from '../../dist/src/cli/unload/run.js';
import { connect } from '../../dist/src/index.js';
import { runCli, scratchFile } from '../support/cli.js';
import { onEngines, onEveryEngine } from '../support/engines.js';

const TEXTS = [null, '', ' a ', 'q"u\'o,te', 'a\nb', 'a\r\nb\r', '\t\u0001\u001b', '\\N', '\\.', 'NULL', '<&]]>é😀'];
const ROWS = TEXTS.map((text, id) => [id, text]);
const ODD_FILE = "it's $(x) `y` [a]*;.";
const ODD_TABLE = '"t\'; $(x) ""y"';

const run = (db, source, flags) => unload(db, planUnload(source, flags));
const rowsOf = async (db, sql) => (await db.execute(sql)).resultSets[0].rows;
const quoted = (path) => `'${path.replaceAll("'", "''")}'`;

async function duckDb() {
  const db = await connect(':memory:', { threads: 1 });
  onTestFinished(() => db.close());
  return db;
}

async function withTexts(db) {
  await db.query('CREATE TABLE texts (id INTEGER, txt VARCHAR)');
  const values = ROWS.map(([id, text]) => `(${id}, ${text === null ? 'NULL' : quoted(text)})`);
  await db.query(`INSERT INTO texts VALUES ${values.join(', ')}`);
  return db;
}

onEveryEngine('unload', (context) => {
  test("DuckDB's readers and an XML parser get every text back", async () => {
    const [db, reader] = [await withTexts(context.db), await duckDb()];
    const readers = {
      csv: 'read_csv(?, allow_quoted_nulls = false)',
      json: 'read_json(?)',
      jsonl: 'read_ndjson(?)',
      parquet: 'read_parquet(?)',
    };
    for (const [format, from] of Object.entries(readers)) {
      const out = scratchFile(`t.${format}`);
      expect(await run(db, 'TEXTS', { out })).toBe(ROWS.length);
      expect(await rowsOf(reader, `SELECT id, txt FROM ${from.replace('?', quoted(out))} ORDER BY id`)).toEqual(ROWS);
    }
    const out = scratchFile('t.xml');
    await run(db, 'SELECT txt FROM texts ORDER BY id', { out });
    const cells = new DOMParser().parseFromString(readFileSync(out, 'utf8'), 'text/xml').getElementsByTagName('column');
    const textOf = (cell) => Buffer.from(cell.textContent, cell.getAttribute('encoding') ?? 'utf8').toString();
    expect([...cells].map((cell) => (cell.hasAttribute('null') ? null : textOf(cell)))).toEqual(TEXTS);

    await run(db, 'SELECT id, txt FROM texts WHERE id < 0', { out, as: 'csv' });
    expect(readFileSync(out, 'utf8')).toBe('"id","txt"\n');
  });
});

const TYPED = `SELECT CAST(9007199254740993 AS BIGINT) AS "a'""b", CAST('12345678901234567.891' AS DECIMAL(20,3)) AS d,
  CAST('NaN' AS FLOAT8) AS f, true AS b, DATE '2024-02-29' AS "day", TIMESTAMP '2024-02-29 01:02:03.456789' AS ts,
  TIMESTAMPTZ '2024-02-29 01:02:03+05' AS tz, id, txt FROM texts ORDER BY id`;

onEngines(['duckdb'], 'unload', (context) => {
  test.each(['csv', 'parquet'])('the script for DuckDB loads %s with its types', async (format) => {
    const db = await withTexts(context.db);
    const sources = [
      TYPED.replace('id, txt', "chr(0) AS z, CAST('12345678901234567890123' AS HUGEINT) AS h, id, txt"),
      'SELECT txt FROM texts UNION ALL SELECT NULL',
      `SELECT repeat('é', 1100000) AS "a\r\nb"`,
      'SELECT * FROM texts WHERE false',
    ];
    for (const source of sources) {
      const [out, loadfile] = [scratchFile(ODD_FILE + format), scratchFile('load.sql')];
      await run(db, source, { out, loadfile, loaddest: 'duckdb', table: ODD_TABLE });
      await db.query(readFileSync(loadfile, 'utf8'));
      expect(await db.execute(`SELECT * FROM ${ODD_TABLE}`)).toEqual(await db.execute(source));
      await db.query(`DROP TABLE ${ODD_TABLE}`);
    }
  });

  test("the script for Db2 runs in our own client's LOAD", async () => {
    const db = await withTexts(context.db);
    const [out, loadfile] = [scratchFile('a b.csv'), scratchFile('load.db2')];
    await run(db, 'texts', { out, loadfile });
    await db.query('DELETE FROM texts');
    await db.importFile(db.split(readFileSync(loadfile, 'utf8')).statements[0].text);
    // That loader reads every kind of line end as LF.
    const expected = ROWS.map(([id, text]) => [id, text?.replace(/\r\n?/g, '\n') ?? null]);
    expect(await rowsOf(db, 'SELECT * FROM texts ORDER BY id')).toEqual(expected);
  });

  test('a failure leaves the old file, and nothing else', async () => {
    const out = scratchFile('t.csv', 'old');
    const flags = { out, loadfile: `${out}.sql`, table: 't' };
    const late = "SELECT CASE WHEN i < 200000 THEN i ELSE error('too late') END FROM range(200001) AS t(i)";
    await expect(run(context.db, late, flags)).rejects.toThrow('too late');
    await expect(run(context.db, 'SELECT 1', { ...flags, loadfile: `${out}.none/s` })).rejects.toThrow('Cannot write');
    await expect(run(context.db, 'SELECT 1', { ...flags, table: '"a\nb"' })).rejects.toThrow('cannot name');
    await expect(unload(context.db, planUnload('SELECT 1', { out }), {}, out)).rejects.toThrow('database itself');
    expect([readFileSync(out, 'utf8'), readdirSync(dirname(out))]).toEqual(['old', ['t.csv']]);
  });

  test('the command unloads', async () => {
    const out = scratchFile('t.json');
    const { status, stderr } = await runCli(['unload', 'SELECT 1 AS a, 2 AS a', '--out', out]);
    expect([status, stderr]).toEqual([0, `Wrote 1 row to ${out}.\n`]);
    expect(JSON.parse(readFileSync(out, 'utf8'))).toEqual([{ a: 1, a_2: 2 }]);
  });

  test('a script of the command follows COLUMN', async () => {
    const input = `COLUMN n FORMAT 0.99\nCOLUMN who NOPRINT NEW_VALUE w\nSELECT 6&3 AS n, 'O''Hara' AS who;\nSELECT 'Dear &w' AS t`;
    const { stdout } = await runCli(['--quiet'], { input });
    expect(stdout).toBe("    n\n-----\n 2.00\n(1 row)\n\nt\n-----------\nDear O'Hara\n(1 row)\n");
  });
});

onEngines(['postgres'], 'unload', (context) => {
  test('psql runs the script for PostgreSQL', async () => {
    const db = await withTexts(context.db);
    const { url } = db.database;
    for (const source of [TYPED, 'SELECT txt FROM texts ORDER BY id']) {
      const [out, loadfile] = [scratchFile(`${ODD_FILE}\n.csv`), scratchFile('load.sh')];
      await run(db, source, { out, loadfile, loaddest: 'postgresql', table: ODD_TABLE });
      expect(readFileSync(loadfile, 'utf8')).not.toContain(new URL(url).password);
      const env = { ...process.env, PATH: `${context.engine.bin}:${process.env.PATH}` };
      expect(spawnSync('sh', [loadfile, url], { env, encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
      expect(await db.execute(`SELECT * FROM ${ODD_TABLE}`)).toEqual(await db.execute(source));
      await db.query(`DROP TABLE ${ODD_TABLE}`);
    }
  });
});
