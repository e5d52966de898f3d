// The planner's estimates beside true counts. It uses a plain client, and nothing of the package.

/** `query` runs SQL and gives rows as objects. */
export async function estimateOf(query, sql) {
  const [{ 'QUERY PLAN': plan }] = await query(`EXPLAIN (FORMAT JSON) ${sql}`);
  return (typeof plan === 'string' ? JSON.parse(plan) : plan)[0].Plan['Plan Rows'];
}

export async function probeOf(query, sql) {
  const [{ actual }] = await query(`SELECT count(*)::int AS actual FROM (${sql}) AS found`);
  return { sql, actual };
}

export async function qErrors(query, probes) {
  const errors = [];
  for (const { sql, actual } of probes) {
    const ratio = (await estimateOf(query, sql)) / Math.max(actual, 1);
    errors.push(Math.max(ratio, 1 / ratio));
  }
  return errors;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Probes of one column by class of predicate. A class that the column has no values for is left out. */
export async function probesByClass(query, table, column, perClass = 20) {
  await query(`CREATE TEMP TABLE counts AS SELECT v, n, row_number() OVER (ORDER BY n DESC, v) AS rank,
    sum(n) OVER (ORDER BY v)::int AS up_to, (sum(n) OVER ())::int AS total
    FROM (SELECT ${column} AS v, count(*)::int AS n FROM ${table} WHERE ${column} IS NOT NULL GROUP BY 1) AS groups`);
  const where = (condition, actual) => ({ sql: `SELECT 1 FROM ${table} WHERE ${column} ${condition}`, actual });
  const draw = (condition) =>
    query(
      `SELECT quote_literal(v) AS v, n FROM counts WHERE ${condition} ORDER BY hashtext(v::text) LIMIT ${perClass}`,
    );
  const equal = (rows) => rows.map(({ v, n }) => where(`= ${v}`, n));
  const steps = await query(`SELECT quote_literal(v) AS v, n, up_to FROM counts
    WHERE floor(up_to::float8 * ${2 * perClass} / total) > floor((up_to - n)::float8 * ${2 * perClass} / total) ORDER BY counts.v`);
  const [{ groups, present }] = await query('SELECT count(*)::int AS groups, max(total) AS present FROM counts');
  const classes = {
    'equals a top-100 value': equal(await draw('rank <= 100')),
    'equals one of the next 2,000': equal(await draw('rank BETWEEN 101 AND 2100')),
    'equals a rarer value': equal(await draw('rank > 2100')),
    "equals a typical row's value": equal(steps),
    'at most a value': steps.map(({ v, up_to }) => where(`<= ${v}`, up_to)),
    'within a narrow range': steps
      .slice(1)
      .map(({ v, up_to }, at) => where(`> ${steps[at].v} AND ${column} <= ${v}`, up_to - steps[at].up_to)),
    'is not NULL': [where('IS NOT NULL', present)],
    'GROUP BY': [{ sql: `SELECT 1 FROM ${table} GROUP BY ${column}`, actual: groups }],
  };
  await query('DROP TABLE counts');
  return Object.entries(classes).filter(([, probes]) => probes.length > 0);
}
