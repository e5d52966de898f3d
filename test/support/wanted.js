const only = process.env.ESPALIER_TEST_ENGINES?.split(',');

/** `ESPALIER_TEST_ENGINES=duckdb,postgres` limits a run to those kinds of engine. */
export const isWanted = (kind) => only?.includes(kind) ?? true;
