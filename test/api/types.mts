// Never run: the compiler checks it. Each @ts-expect-error fails the check unless the line below it is refused.
import { connect, type Value } from 'espalier';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function hasType<Expected>(): <Actual>(
  value: Actual,
  ...wrong: Same<Actual, Expected> extends true ? [] : [never]
) => void;

const db = await connect();
const keys = { model: 'm', intable: 't', target: 'y' };

const [trained] = (await db.dectree(keys)).rows;
hasType<number>()(trained.NUMNODES);
// @ts-expect-error
trained.NUMNODES.toUpperCase();
for (const name of Object.keys(trained)) hasType<Value>()(trained[name]);
hasType<boolean>()((await db.modelExists({ model: 'm' })).rows[0].MODEL_EXISTS);

const [drift] = (await db.drift({ model: 'm', intable: 't' })).rows;
hasType<number | null>()(drift.PSI);
hasType<string | null>()(drift.VERDICT);

const [measures] = (await db.evaluate({ model: 'm', intable: 't' })).rows;
hasType<number | null>()(measures.NUMROWS);
hasType<number | null | undefined>()(measures.AUC);
hasType<number | null | undefined>()((await db.listModels({ format: 'long' })).rows[0].SIZE);

hasType<Value>()((await db.query('SELECT 1 AS n')).rows[0].n);
hasType<number>()((await db.query<{ n: number }>('SELECT 1 AS n')).rows[0].n);

await db.dectree({ ...keys, incolumn: 'a:nom; b:ignore', by: 'a; b' });
await db.dectree({ ...keys, incolumn: ['a:nom', 'b:ignore'], by: ['a', 'b'] });
await db.decboost({ ...keys, incolumn: { a: 'nom', b: ['cont', 'input'] }, monotone: { b: 'up' } });
await db.tune({ ...keys, modelType: ['dectree', 'glm'], maxdepth: [4, 6], incolumn: { a: 'nom' } });
await db.predict({ model: 'm', intable: 't', outtable: 'o', keep: ['a', 'b'] });
await db.efdisc({ intable: 't', outtable: 'o', incolumn: { a: 4 } });
// @ts-expect-error
await db.dectree({ ...keys, incolumn: { a: 'nominel' } });
// @ts-expect-error
await db.decboost({ ...keys, monotone: { b: 'sideways' } });
// @ts-expect-error
await db.dectree({ ...keys, maxdepth: [4, 6] });

await db.load([{ a: 1 }], { table: 't', append: true });
// @ts-expect-error
await db.load([{ a: 1 }]);
// @ts-expect-error
await db.load([{ a: 1 }], { table: 't', sheet: 2 });
