// What people's own tools ask of the server. The expected values are those that PostgreSQL 15 gives the same tools.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFile } from '../support/cli.js';
import { clients } from '../support/clients/index.js';
import { hasPandas, usePandas } from '../support/clients/pandas.js';
import { rowsOf, served } from './served.js';

const FAMILY = [
  'CREATE TABLE parent (id INTEGER PRIMARY KEY, code TEXT NOT NULL UNIQUE)',
  `CREATE TABLE child (a BIGINT, b SMALLINT, price DECIMAL(9,2) DEFAULT 1.5 CHECK (price > 0), tags TEXT[], x DOUBLE,
    seen TIMESTAMPTZ, raw BLOB, parent INTEGER REFERENCES parent (id), PRIMARY KEY (b, a))`,
  'CREATE INDEX by_price ON child (price, a)',
  "COMMENT ON TABLE parent IS 'The top'",
];

const cells = ({ rows, error }, ...places) => error ?? rows.map((row) => places.map((at) => row[at]).join(' '));

for (const driver of hasPandas() ? ['psycopg', 'psycopg2'] : []) {
  test(`pandas and SQLAlchemy work through ${driver} on their default settings`, async () => {
    expect(await usePandas(driver, (await served()).url)).toEqual({
      frames: {
        'by name': 6,
        'by query': [6],
        'with parameters': [2 ** 40, 2 ** 40],
        chunks: [4, 2],
        'in a schema': [3, 8],
      },
      reflection: {
        tables: ['child', 'f', 'parent'],
        views: ['prices'],
        columns: [
          ['a', 'BIGINT', false, null],
          ['b', 'SMALLINT', false, null],
          ['price', 'NUMERIC(9, 2)', true, '1.5'],
          ['tags', 'ARRAY', true, null],
          ['parent', 'INTEGER', true, null],
        ],
        key: ['b', 'a'],
        foreign: [[['parent'], 'parent', ['id']]],
        indexes: [['by_price', ['price', 'a'], false]],
        unique: [['code']],
        checks: 1,
        comment: 'The top',
      },
      values: { changed: [], bytes: 4 },
      cursors: { first: [[1], [2]], rest: [6, 4995], chunks: [4, 2] },
    });
  });
}

for (const { run } of clients.filter(({ name }) => name === 'JDBC')) {
  test('JDBC reads columns, keys, indexes and types', async () => {
    const asked = ['getColumns', 'getPrimaryKeys', 'getIndexInfo', 'getImportedKeys', 'getTypeInfo'];
    const results = await run((await served()).url, [...FAMILY, ...asked.map((method) => `${method} child`)]);
    const [columns, key, indexes, foreign, types] = results.slice(FAMILY.length);
    expect(cells(columns, 3, 5, 6, 17)).toEqual([
      'a int8 19 NO',
      'b int2 5 NO',
      'price numeric 9 YES',
      'tags _text 2147483647 YES',
      'x float8 17 YES',
      'seen timestamptz 35 YES',
      'raw bytea 2147483647 YES',
      'parent int4 10 YES',
    ]);
    expect(cells(key, 3, 4)).toEqual(['b 1', 'a 2']);
    expect(cells(indexes, 3, 7, 8)).toEqual(['false 1 b', 'false 2 a', 'true 1 price', 'true 2 a']);
    expect(cells(foreign, 2, 3, 6, 7)).toEqual(['parent id child parent']);
    expect(cells(types, 0, 1)).toEqual(expect.arrayContaining(['int4 4', 'text 12', 'numeric 2', '_int4 2003']));
  });
}

for (const { run } of clients.filter(({ name }) => name === 'psql')) {
  test('psql describes a table, and lists databases and comments', async () => {
    const results = await run((await served()).url, [...FAMILY, '\\d child', '\\d+ parent', '\\l', '\\dt+']);
    const [child, parent, databases, tables] = results.slice(FAMILY.length);
    expect(cells(child, 0, 1, 3, 4).slice(1, 5)).toEqual([
      'a bigint not null ',
      'b smallint not null ',
      'price numeric(9,2)  1.5',
      'tags text[]  ',
    ]);
    expect(parent.error).toBeUndefined();
    expect(cells(databases, 0, 1, 2).slice(1)).toEqual(['memory ada UTF8']);
    expect(cells(tables, 1, 7).slice(1)).toEqual(['child ', 'parent The top']);
  });

  test.each([
    ['', 'a\\\\b\\tc\\né\t\\\\x00ff\t{1,NULL}\n\\N\t\\N\t{}\n\t\\\\x\t\\N\n'],
    ['csv header', 's,b,l\n"a\\b\tc\né",\\x00ff,"{1,NULL}"\n,,{}\n"",\\x,\n'],
    ["(format csv, delimiter ';', null 'NA')", '"a\\b\tc\né";\\x00ff;{1,NULL}\nNA;NA;{}\n;\\x;NA\n'],
  ])('psql copies a file in and out again: %s', async (options, text) => {
    const server = await served();
    const [given, taken] = [scratchFile('in.txt'), scratchFile('out.txt')];
    writeFileSync(given, text);
    const results = await run(server.url, [
      'CREATE TABLE t (s TEXT, b BLOB, l INTEGER[])',
      `\\copy t from '${given}' ${options}`,
      `\\copy (SELECT * FROM t) to '${taken}' ${options}`,
    ]);
    expect(results.flatMap(({ error }) => error ?? [])).toEqual([]);
    expect(await rowsOf(await server.connect(), 'FROM t')).toEqual([
      ['a\\b\tc\né', Buffer.of(0, 255), [1, null]],
      [null, null, []],
      ['', Buffer.of(), null],
    ]);
    expect(readFileSync(taken, 'utf8')).toBe(text);
  });
}
