// Runs a call in a process of its own, and kills that process at the first statement that matches a pattern.
// Arguments: the URL, the call, the pattern, and how many moves of a RENAME get through first, as when the server dies in it.
import { HttpConnection } from '../../dist/src/engines/clickhouse/connection.js';
import { connect } from '../../dist/src/index.js';

const [url, call, pattern, moves] = process.argv.slice(2);
const { query } = HttpConnection.prototype;
HttpConnection.prototype.query = async function (sql) {
  if (!new RegExp(pattern).test(sql)) return query.call(this, sql);
  if (Number(moves) > 0) await query.call(this, sql.split(', ').slice(0, Number(moves)).join(', '));
  process.kill(process.pid, 'SIGKILL');
};
await (await connect(url)).query(call);
