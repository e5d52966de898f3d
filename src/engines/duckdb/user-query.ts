import { EspalierError } from '../../base/errors.js';
import { selectFromQuery } from '../../sql/bracketed-query.js';
import type { Engine } from '../engine.js';
import type { Relation } from '../types.js';

/** The driver would run several statements, so DuckDB's own parser is asked first. It serialises only queries. */
export async function holdDuckDbQuery(engine: Engine, query: string): Promise<Relation> {
  const select = selectFromQuery(query);
  const [[json]] = await engine.query(
    `SELECT json_serialize_sql(${engine.dialect.text(select)}, skip_default := true)`,
  );
  const { error_type: kind, error_message: message, statements } = JSON.parse(String(json));
  if (kind === 'parser') throw new EspalierError('SYNTAX_ERROR', `The query has a ${message}.`);
  if (statements?.length !== 1) {
    throw new EspalierError(
      'INVALID_PARAMETER',
      'DuckDB reads this as more than one query. A PIVOT must list its values with IN.',
    );
  }
  return engine.createWorkTableAs({ schema: 'main' }, select);
}
