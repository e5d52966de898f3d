// One statement in a process of its own, so that its memory is its own too.
import { connect } from 'espalier';
import { peakMemoryBytes, timed } from './measure.js';

const { url, statement, refusal, threads } = JSON.parse(process.argv[2]);
const db = await connect(url, { threads });
const { result, seconds } = await timed(() =>
  db.query(statement).catch((error) => (error.code === refusal ? undefined : Promise.reject(error))),
);
await db.close();
if (refusal && result) throw new Error(`${statement} was not refused.`);
console.log(JSON.stringify({ seconds, peakBytes: peakMemoryBytes(), nodes: result?.rows[0]?.NUMNODES }));
