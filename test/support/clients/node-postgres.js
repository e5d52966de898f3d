import pg from 'pg';

const asText = { getTypeParser: () => (text) => text };

async function runOnce(client, query) {
  const notices = [];
  const onNotice = ({ message }) => notices.push(message);
  client.on('notice', onNotice);
  try {
    const { fields, rows } = [await client.query({ ...query, rowMode: 'array', types: asText })].flat().at(-1);
    return { columns: fields.map(({ name }) => name), rows, notices };
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    return { columns: [], rows: [], notices, error: { sqlstate: error.code, message: error.message } };
  } finally {
    client.off('notice', onNotice);
  }
}

export const nodePostgres = {
  name: 'node-postgres',
  isInstalled: () => true,
  async run(url, statements) {
    const client = new pg.Client(url);
    await client.connect();
    try {
      const results = [];
      for (const [index, { sql, parameters, times, prepared }] of statements.entries()) {
        const query = prepared ? { name: `statement_${index}`, text: sql, values: parameters } : { text: sql };
        for (let run = 0; run < times; run++) results.push(await runOnce(client, query));
      }
      return results;
    } finally {
      await client.end();
    }
  },
};
