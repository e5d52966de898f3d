import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { scratchFile } from '../support/cli.js';
import { postgresEngines } from '../support/engines/postgres.js';
import { describeEach, onEngines } from '../support/engines.js';
import { PASSWORD, runSql, startCluster } from '../support/servers/postgres-cluster.js';
import { failure, selectValue } from '../support/tables.js';
import { hasTool, runs } from '../support/tools.js';

async function ask(url, sql = 'SELECT current_user') {
  const db = await connect(url);
  return selectValue(db, sql).finally(() => db.close());
}

const setEnvironment = (variables) => Object.entries(variables).map(([name, value]) => vi.stubEnv(name, value));

// Keeps the developer's own settings and files out of it.
beforeEach(() => {
  for (const name of Object.keys(process.env)) if (name.startsWith('PG')) vi.stubEnv(name, undefined);
  vi.stubEnv('HOME', scratchFile('home'));
});

onEngines(['postgres'], 'connecting', (context) => {
  const parts = () => {
    const { hostname: host, port, pathname } = new URL(context.db.database.url);
    return { host, port, name: pathname.slice(1), bare: `postgresql://gardener@${host}:${port}${pathname}` };
  };

  test('the URL comes first, then the service file, then the PG variables', async () => {
    const { host, port, name } = parts();
    setEnvironment({ PGHOST: host, PGPORT: port, PGDATABASE: name, PGUSER: 'gardener', PGPASSWORD: PASSWORD });
    setEnvironment({ PGAPPNAME: 'variable', PGOPTIONS: '-c work_mem=7MB' });
    setEnvironment({ PGSERVICEFILE: scratchFile('services', '[a]\nuser=nobody\n[b]\napplication_name=service\n') });
    const sql =
      "SELECT concat_ws(' ', current_database(), current_setting('application_name'), current_setting('work_mem'))";
    expect(await ask('postgres://', sql)).toBe(`${name} variable 7MB`);
    expect(await ask('postgres://?service=b', sql)).toBe(`${name} service 7MB`);
    expect(await ask('postgres:///postgres?service=b&application_name=a%26b', sql)).toBe('postgres a&b 7MB');
  });

  test('the password file is read if it is private', async () => {
    const { host, port, bare } = parts();
    const file = scratchFile('pgpass', `${host}:${port}:*:other:wrong\n*:${port}:*:gardener:\\${PASSWORD}\n`);
    setEnvironment({ PGPASSFILE: file });
    chmodSync(file, 0o644);
    expect((await failure(ask(bare))).message).toContain('the server wants a password');
    chmodSync(file, 0o600);
    expect(await ask(bare)).toBe('gardener');
  });

  test('no error shows a password, however badly it is written', async () => {
    const { bare, host, port } = parts();
    // Should a URL be misread, what is missing from it still leads to the test's own server.
    setEnvironment({ PGHOST: host, PGPORT: port });
    const written = [
      's3cret',
      's3cret/s3cret',
      's3cret?s3cret',
      's3cret%s3cret',
      's3cret@s3cret',
      '1/s3cret',
      '1?s3cret=1',
      's3cret#',
    ];
    const urls = written.map((password) => bare.replace('gardener@', `${host}:${password}@`));
    for (const url of [...urls, `${bare}?password=s3cret&s3cret`, `${bare}?password=s3cret&sslmode=require`]) {
      const error = await failure(ask(url));
      expect(error.code).toBe('CONNECTION_FAILED');
      expect(inspect(error, { depth: 9 })).not.toContain('s3cret');
    }
  });

  test('a demand for TLS that the server cannot meet fails, and so does a setting that is wrong', async () => {
    const { url } = context.db.database;
    for (const [query, reason] of [
      ['sslmode=require', 'does not support SSL'],
      ['channel_binding=require', 'needs SCRAM over TLS'],
      ['sslmode=requir', 'sslmode must be disable, allow'],
      ['ssl=true', 'setting is unknown'],
      ['sslmode=verify-full', 'needs a root certificate'],
    ]) {
      expect((await failure(ask(`${url}?${query}`))).message).toContain(reason);
    }
  });
});

const openssl = { name: 'openssl', tests: "the tests of PostgreSQL's TLS", install: 'apt-get install openssl' };

if (hasTool({ ...openssl, found: runs('openssl', 'version') })) {
  describeEach(postgresEngines, 'sslmode on $name', ({ bin, version }) => {
    const folder = mkdtempSync(join(tmpdir(), 'espalier-tls-'));
    const file = (name) => join(folder, name);
    let cluster;

    beforeAll(async () => {
      for (const [stem, name] of Object.entries({ server: 'localhost', other: 'localhost', client: 'badge' })) {
        const args = `req -x509 -nodes -newkey rsa:2048 -subj /CN=${name} -keyout ${stem}.key -out ${stem}.crt`;
        execFileSync('openssl', args.split(' '), { cwd: folder, stdio: 'ignore' });
      }
      const files = Object.fromEntries(
        ['server.crt', 'server.key', 'client.crt'].map((name) => [name, readFileSync(file(name))]),
      );
      files['pg_hba.conf'] = `hostssl all badge all cert
        hostssl all secure all scram-sha-256
        hostnossl all plain all scram-sha-256
        host all postgres all scram-sha-256`;
      cluster = await startCluster(bin, {
        settings: { ssl: 'on', ssl_ca_file: 'client.crt' },
        files,
      });
      await runSql(
        cluster.url,
        ...['badge', 'secure', 'plain'].map((role) => `CREATE ROLE ${role} LOGIN PASSWORD '${PASSWORD}'`),
      );
    });
    afterAll(async () => {
      await cluster?.stop();
      rmSync(folder, { recursive: true });
    });

    test.for([
      ['', true],
      ['sslmode=disable', false],
      ['sslmode=allow', false],
      ['sslmode=allow&user=secure', true],
      ['sslmode=prefer&user=plain', false],
      ['sslmode=require', true],
      ['sslmode=require&channel_binding=require', true],
      ['sslmode=require&sslnegotiation=direct', version >= 17 || /direct needs PostgreSQL 17 or later/],
      ['sslnegotiation=direct', version >= 17 || /17 or later, with TLS on\.$/],
      ['sslmode=disable&sslnegotiation=direct', /direct requires SSL/],
      ['sslmode=require&user=plain', /pg_hba.conf/],
      ['sslmode=require&sslrootcert=~other.crt', /self.signed/],
      ['sslmode=verify-ca&sslrootcert=~server.crt', true],
      ['sslmode=verify-ca&sslrootcert=~other.crt', /self.signed/],
      ['sslmode=verify-full&sslrootcert=~server.crt', /does not match/],
      ['sslmode=verify-full&sslrootcert=~server.crt&host=localhost', true],
      ['sslrootcert=system&host=localhost', /self.signed/],
      ['user=badge&sslcert=~client.crt&sslkey=~client.key', true],
      ['user=badge', /client certificate/],
    ])('?%s gives %s', async ([query, expected]) => {
      const url = `${cluster.url}?${query.replaceAll('~', `${folder}/`)}`;
      const encrypted = ask(url, 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
      if (expected instanceof RegExp) expect((await failure(encrypted)).message).toMatch(expected);
      else expect(await encrypted).toBe(expected);
    });
  });
}
