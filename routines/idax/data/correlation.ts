import {
  type AssociationRequest,
  type MatrixLayout,
  measureAssociations,
  type NamedAssociation,
} from '../../../src/analysis/correlation/matrix.js';
import { parsePair, parseVariables } from '../../../src/analysis/correlation/variables.js';
import { figure } from '../../../src/analysis/profile.js';
import { BIGINT, columnsOf, DOUBLE, VARCHAR } from '../../../src/engines/types.js';
import { column, list, table } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine } from '../../../src/routine/routine.js';
import { doubleQuoted } from '../../../src/sql/names.js';
import { replace } from '../keys.js';

type PairFigure = 'correlation' | 'covariance';

const pairKeys = {
  intable: table('The table or view to measure.').required(),
  incolumn: list(
    'Two numeric columns, and perhaps one with the weights of the rows.',
    'a; b; w:objweight',
    parsePair,
  ).required(),
  outtable: table('A table to create with the result.'),
  by: column(
    'A column whose values are each measured by themselves. It needs outtable, and the call then returns NULL.',
  ),
  replace,
};

const matrixColumns = list(
  'Numeric columns, and perhaps one with the weights of the rows. Each X is paired with each Y, and a bare name is both.',
  'a; b:X; c:Y; w:objweight',
  parseVariables,
)
  .withProperties<'X' | 'Y' | 'objweight' | readonly ('X' | 'Y')[]>()
  .required();

/** Runs a routine whose result for a group is one value. */
async function oneValue(context: CallContext, request: AssociationRequest, layout: MatrixLayout) {
  if (request.replace && !request.outtable) context.notice('replace=true has no effect without outtable.');
  const rows = await measureAssociations(context, request, layout);
  return request.by ? null : (rows[0][0] as number | string | null);
}

const onePair = (wanted: PairFigure): MatrixLayout => ({
  columns: columnsOf({ [wanted.toUpperCase()]: DOUBLE }),
  rowsOf: ([[pair]]) => [[figure(pair[wanted])]],
});

export const corr = defineRoutine({
  name: 'CORR',
  summary: "Gives Pearson's correlation of two columns.",
  example: 'intable=customers, incolumn=age; income',
  yieldsToEngine: true,
  parameters: pairKeys,
  result: { row: { CORRELATION: DOUBLE } },
  run: async (args, context) => ({ CORRELATION: await oneValue(context, args, onePair('correlation')) }),
});

export const cov = defineRoutine({
  name: 'COV',
  summary: 'Gives the sample covariance of two columns.',
  example: 'intable=customers, incolumn=age; income',
  yieldsToEngine: true,
  parameters: pairKeys,
  result: { row: { COVARIANCE: DOUBLE } },
  run: async (args, context) => ({ COVARIANCE: await oneValue(context, args, onePair('covariance')) }),
});

const AS_TEXT: MatrixLayout = {
  columns: columnsOf({ COVARIANCE: VARCHAR }),
  rowsOf: (matrix) => [[JSON.stringify(matrix.map((line) => line.map(({ covariance }) => figure(covariance))))]],
};

export const covarianceMatrix = defineRoutine({
  name: 'COVARIANCEMATRIX',
  summary: 'Gives a matrix of sample covariances as one text: a JSON list for each X, with a number for each Y.',
  example: 'intable=customers, incolumn=age; income',
  yieldsToEngine: true,
  parameters: { ...pairKeys, incolumn: matrixColumns },
  result: { row: { COVARIANCE: VARCHAR } },
  run: async (args, context) => ({ COVARIANCE: await oneValue(context, args, AS_TEXT) }),
});

function pairTable<const Name extends string>(name: Name, wanted: PairFigure) {
  const heading = wanted.toUpperCase();
  const cellsOf = (pair: NamedAssociation) => [
    doubleQuoted(pair.x),
    doubleQuoted(pair.y),
    figure(pair[wanted]),
    pair.count,
  ];
  const layout: MatrixLayout = {
    columns: columnsOf({ VARXNAME: VARCHAR, VARYNAME: VARCHAR, [heading]: DOUBLE, CNTX: BIGINT }),
    rowsOf: (matrix) => matrix.flat().map(cellsOf),
  };
  return defineRoutine({
    name,
    summary: `Writes the ${wanted} of each ordered pair of up to 1,000 columns.`,
    example: 'intable=customers, incolumn=age; income, outtable=pairs',
    yieldsToEngine: true,
    parameters: {
      ...pairKeys,
      incolumn: matrixColumns,
      outtable: table(`The table to create, with VARXNAME, VARYNAME, ${heading} and CNTX.`).required(),
      by: column('A column whose values are each measured by themselves.'),
    },
    result: { row: { NUMROWS: BIGINT } },
    run: async (args, context) => ({ NUMROWS: (await measureAssociations(context, args, layout)).length }),
  });
}

export const correlation1000Matrix = pairTable('CORRELATION1000MATRIX', 'correlation');
export const covariance1000Matrix = pairTable('COVARIANCE1000MATRIX', 'covariance');
