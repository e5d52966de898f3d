import { connect } from 'espalier';
import { median } from '../support/measure.js';
import { atMost } from '../support/targets.js';

const TURNS = 100_000;
const LOOP = `BEGIN
  DECLARE i, total BIGINT DEFAULT 0;
  WHILE i < ${TURNS} DO
    SET i = i + 1;
    IF i % 2 = 0 AND i > 0 THEN SET total = total + i; END IF;
  END WHILE;
  VALUES total;
END`;

/** A loop whose expressions need no query. */
export async function blocks({ runs }) {
  const db = await connect(':memory:');
  const times = [];
  try {
    while (times.length < runs) {
      const started = performance.now();
      const [{ total }] = (await db.query(LOOP)).rows;
      times.push((performance.now() - started) / 1000);
      if (total !== (TURNS / 2) * (TURNS / 2 + 1)) throw new Error(`The loop gave ${total}.`);
    }
  } finally {
    await db.close();
  }
  console.log(`\nA loop of 100,000 turns: ${median(times).toFixed(3)} s`);
  return [atMost('A loop of 100,000 turns: seconds', median(times), 1)];
}
