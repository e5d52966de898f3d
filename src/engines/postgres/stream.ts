// The driver would gather a whole result before it gave us any of it.
import type { Connection, FieldDef } from 'pg';
import type { Link } from './link.js';

type TextRow = (string | null)[];

const BATCH_ROWS = 2048;

/** Sends messages of the protocol, and waits until the server has answered them all. */
function converse(
  link: Link,
  send: (wire: Connection) => void,
  handlers: object,
  onNotice?: (text: string) => void,
): Promise<void> {
  return link.submit(
    (done, failed) => ({
      submit: send,
      handleRowDescription: () => {},
      handleCommandComplete: () => {},
      handleReadyForQuery: () => done(),
      handleError: failed,
      ...handlers,
    }),
    onNotice,
  );
}

/** The columns that a query would give. It is not run. */
export async function describeQuery(link: Link, text: string): Promise<FieldDef[]> {
  let found: FieldDef[] = [];
  const send = (wire: Connection): void => {
    wire.parse({ name: '', text, types: [] }, false);
    wire.describe({ type: 'S' }, false);
    wire.sync();
  };
  await converse(link, send, {
    handleRowDescription({ fields }: { fields: FieldDef[] }) {
      found = fields;
    },
  });
  return found;
}

/** Runs a query, and reads from the socket no faster than `take` takes the rows. If `take` fails, the query is stopped. */
export async function streamRows(
  link: Link,
  { text, values }: { text: string; values: TextRow },
  take: (rows: TextRow[]) => Promise<void>,
  onNotice?: (text: string) => void,
): Promise<void> {
  const rows: TextRow[] = [];
  let socket: Connection['stream'];
  let taking: Promise<void> | undefined;
  let refusal: unknown;

  async function takeFullBatches(): Promise<void> {
    socket.pause();
    try {
      while (rows.length >= BATCH_ROWS) await take(rows.splice(0));
    } catch (error) {
      refusal = error;
      link.interrupt();
    }
    taking = undefined;
    socket.resume();
  }

  const send = (wire: Connection): void => {
    socket = wire.stream;
    wire.parse({ name: '', text, types: [] }, false);
    wire.bind({ values }, false);
    wire.execute({}, false);
    wire.sync();
  };
  const handleDataRow = ({ fields }: { fields: TextRow }): void => {
    if (!refusal && rows.push(fields) >= BATCH_ROWS) taking ??= takeFullBatches();
  };
  await converse(link, send, { handleDataRow }, onNotice)
    .finally(() => taking)
    .catch((error: unknown) => Promise.reject(refusal ?? error));
  if (refusal) throw refusal;
  await take(rows);
}
