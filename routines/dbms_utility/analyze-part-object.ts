import { targetNamed } from '../../src/modules/stats/catalog/target.js';
import { gatherStatistics } from '../../src/modules/stats/gathering/gather.js';
import { EVERYTHING, INDEX_ALONE, parseMethodOpt } from '../../src/modules/stats/gathering/method-opt.js';
import { type Sampling, samplingOf, samplingOfRows } from '../../src/modules/stats/gathering/sampling.js';
import { validatePartitions } from '../../src/modules/stats/validate.js';
import { expected } from '../../src/routine/parameter.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { varchar } from '../../src/routine/sql-types.js';
import { name, oneOf, ownname } from '../dbms_stats/parameters.js';

const letter = varchar(1);
const CATALOG = { partname: null, stattab: null, statid: null, statown: null };

export const analyzePartObject = defineProcedure({
  name: 'ANALYZE_PART_OBJECT',
  summary: 'Gathers the statistics of a partitioned table or index and of its partitions, or validates them.',
  example: "NULL, 'SALES', 'T', 'C'",
  signature: {
    schema: ownname,
    object_name: input(name, 'The table or index.').notNull(),
    object_type: input(oneOf(['T', 'I'], letter), 'T for a table, I for an index.').default('T'),
    command_type: input(oneOf(['E', 'C', 'V'], letter), 'E to estimate, C to compute, V to validate.').default('E'),
    command_opt: input(
      varchar(1024),
      'For a table: with E or C any of FOR TABLE, FOR ALL COLUMNS and FOR ALL LOCAL INDEXES, and with V, CASCADE.',
    ),
    sample_clause: input(name, 'With E, SAMPLE n ROWS or SAMPLE n PERCENT.').default('SAMPLE 5 PERCENT'),
  },
  async run({ schema, object_name, object_type, command_type, command_opt, sample_clause }, context) {
    const isIndex = object_type === 'I';
    const object = isIndex ? { indname: object_name } : { tabname: object_name };
    const target = await targetNamed(context, { ownname: schema, ...object, ...CATALOG });
    if (command_opt !== null && isIndex) throw expected('NULL for an index').within('command_opt');
    if (command_type === 'V') {
      if (!/^\s*CASCADE\s*$/i.test(command_opt ?? 'CASCADE')) throw expected('CASCADE or NULL').within('command_opt');
      return validatePartitions(target, command_opt !== null);
    }
    const forTable = command_opt === null ? EVERYTHING : parseMethodOpt('command_opt', command_opt, false);
    const method = isIndex ? INDEX_ALONE : forTable;
    const sampling = command_type === 'E' ? samplingIn(sample_clause) : undefined;
    await gatherStatistics(target, {
      method,
      cascade: true,
      sampling: sampling ?? null,
      granularity: 'ALL',
      force: false,
    });
  },
});

function samplingIn(clause: string): Sampling | undefined {
  const [, amount, unit] = /^\s*SAMPLE\s+(\d+(?:\.\d+)?)\s+(ROWS|PERCENT)\s*$/i.exec(clause) ?? [];
  if (!unit) throw expected('SAMPLE n ROWS or SAMPLE n PERCENT').within('sample_clause');
  return (/^ROWS$/i.test(unit) ? samplingOfRows : samplingOf)(Number(amount));
}
