// Current ClickHouse, embedded by chdb, behind as much of the HTTP interface as the engine uses. It runs as a child
// process, sends its port to the parent, and ends when the parent disconnects.
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';

const { Session } = createRequire(new URL('../../../.cache/chdb/', import.meta.url))('chdb');
const session = new Session();
const NOT_SETTINGS = [
  'query',
  'query_id',
  'database',
  'default_format',
  'session_id',
  'session_timeout',
  'wait_end_of_query',
];

async function answer(parameters, body) {
  let sql = body.toString();
  if (parameters.has('query')) {
    const file = join(session.path, 'upload');
    writeFileSync(file, body);
    sql = parameters.get('query').replace(/FORMAT Native$/, `SELECT * FROM file('${file}', Native)`);
  }
  const settings = [...parameters].filter(([name]) => !NOT_SETTINGS.includes(name));
  const set = (written) =>
    settings.length > 0 && session.query(`SET ${settings.map(([name, value]) => `${name} = ${written(value)}`)}`);
  session.query(`USE "${parameters.get('database') ?? 'default'}"`);
  set((value) => `'${value}'`);
  try {
    return (await session.queryAsync(sql, { format: parameters.get('default_format') })).bytes();
  } finally {
    set(() => 'DEFAULT');
  }
}

// The one session has one set of settings, so requests take turns.
let queue = Promise.resolve();
const server = createServer(async (request, response) => {
  const body = await buffer(request).catch(() => undefined);
  if (!body) return;
  queue = queue
    .then(() => answer(new URL(request.url, 'http://localhost').searchParams, body))
    .then(
      (bytes) => response.end(bytes),
      (error) => response.writeHead(500).end(error.message),
    );
});
session.query("SET max_threads = 1, session_timezone = 'UTC'");
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', async () => {
  await queue;
  session.cleanup();
  process.exit();
});
