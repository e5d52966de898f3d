// One split of one table, in a process of its own: TUNE and each kind's default, judged on rows that none of them saw.
import { connect } from 'espalier';
import { quote } from './stored-table.js';

const { csv, split, fitSql, classifies } = JSON.parse(process.argv[2]);
const db = await connect(':memory:', { threads: 1 });
const { rows: counts } = await db.query(`
  CREATE TABLE data AS FROM read_csv(${quote(csv)}, sample_size = -1);
  CREATE TABLE training AS SELECT id, y, COLUMNS('^x') FROM data WHERE train${split} = 1;
  CREATE TABLE test AS SELECT id, y AS actual, COLUMNS('^x') FROM data WHERE train${split} = 0;
  SELECT count(DISTINCT y) AS classes FROM training`);

const loss = classifies
  ? 'SELECT avg(-ln(greatest(coalesce(prob, 0), 1e-15))) FROM test LEFT JOIN shares ON shares.id = test.id AND class = actual'
  : 'sqrt(avg((class - actual) ^ 2))';

async function judged(routine, keys = '') {
  const trained = await db.query(
    `CALL IDAX.${routine}('model=m, intable=training, id=id, target=y, replace=true, ${keys}')`,
  );
  const { rows } = await db.query(`
    CALL IDAX.PREDICT('model=m, intable=test, outtable=scored, replace=true${classifies ? ', outtableprob=shares' : ''}');
    SELECT ${fitSql} AS fit, (${loss}) AS loss FROM scored JOIN test USING (id)`);
  return { ...rows[0], winner: trained.rows[0].MODELTYPE };
}

const sort = classifies ? 'DEC' : 'REG';
const family = classifies ? (counts[0].classes > 2 ? 'multinomial' : 'bernoulli') : 'gaussian';
const results = {
  TUNE: await judged('TUNE'),
  Boosting: await judged(`${sort}BOOST`),
  Forest: await judged(`${sort}FOREST`),
  Tree: await judged(`${sort}TREE`),
  // It refuses some tables, such as one whose complete rows are too few for its terms.
  Linear: await judged('GLM', `family=${family}`).catch(() => null),
};
await db.close();
console.log(JSON.stringify(results));
