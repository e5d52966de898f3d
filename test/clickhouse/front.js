import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** What a handler throws to answer as the server does when it turns a statement down. */
export const refusal = (code, text) => new Error(`Code: ${code}. DB::Exception: ${text}`);

/**
 * Puts a server before a test's database, and gives its URL. `handle(sql, settings)` sees each statement, and gives the
 * statement to pass on.
 */
export async function frontOf({ addresses, name }, handle) {
  const server = createServer(async (request, response) => {
    try {
      const url = new URL(request.url, `http://${addresses[0]}`);
      const body = await buffer(request);
      const isUpload = url.searchParams.has('query');
      const sql = await handle(url.searchParams.get('query') ?? body.toString(), url.searchParams);
      const answer = await fetch(url, { method: 'POST', body: isUpload ? body : sql });
      const bytes = Buffer.from(await answer.arrayBuffer());
      response.writeHead(answer.status).end(bytes);
    } catch (error) {
      response.writeHead(500).end(error.message);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `clickhouse://127.0.0.1:${server.address().port}/${name}`;
}
