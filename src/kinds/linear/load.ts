import { FAMILY_NAMES, LINK_NAMES } from '../../algorithms/linear/names.js';
import { groupBy } from '../../base/collections.js';
import { sum } from '../../base/floats.js';
import { LIMITS } from '../../base/limits.js';
import type { Cell } from '../../engines/types.js';
import { checkedLabel, type ModelColumn, modelColumnFrom } from '../../models/model-columns.js';
import { damaged, type ModelSource, type StoredRows, storedNumber } from '../../models/model-tables.js';
import { checkTargetType, readColumnsAndTarget } from '../../models/target.js';
import { INTERCEPT_ID, NOT_COMPUTED } from './layouts.js';
import type { Coefficient, LinearDiagnostics, LinearInput, LinearModel, LinearTerm, TermFactor } from './model.js';
import { termName } from './term-names.js';

type Equation = Pick<
  LinearModel,
  'algorithm' | 'terms' | 'coefficients' | 'family' | 'link' | 'linkParameter' | 'classes'
>;

const HIGHEST_POWER = 100;

export async function fromTables(source: ModelSource): Promise<LinearModel> {
  const described = await readColumnsAndTarget(source);
  checkTargetType(source, described);
  const inputs = await readInputs(source);
  const isGlm = source.algorithm !== 'Linear Regression';
  const equation = await (isGlm ? readGlm(source, inputs, described.target) : readRegression(source, inputs));
  const { terms } = equation;
  if (terms.length === 0 || String(terms.length) !== source.params.get('numterms')) {
    throw damaged(source, 'it does not have as many terms as _PARAMS says');
  }
  return { ...described, ...equation, inputs, diagnostics: await readDiagnostics(source) };
}

/** The rows in the order of an id, which must count from 1. */
function inOrder(source: ModelSource, rows: StoredRows, idColumn: number, what: string): StoredRows {
  const sorted = rows.toSorted((a, b) => Number(a[idColumn]) - Number(b[idColumn]));
  if (sorted.every((row, at) => Number(row[idColumn]) === at + 1)) return sorted;
  throw damaged(source, `${what} are not numbered from 1`);
}

const figureOf = (cell: Cell): number | null => (cell === null || Number.isNaN(Number(cell)) ? null : Number(cell));

async function readInputs(source: ModelSource): Promise<LinearInput[]> {
  const columns = await source.read('COLUMNS');
  if (new Set(columns.map(([name]) => name)).size < columns.length) throw damaged(source, '_COLUMNS repeats a name');
  const levels = groupBy(await source.read('LEVELS'), ([name]) => name);
  const rows = columns.filter((row) => row[5] !== null);
  const inputs = inOrder(source, rows, 5, 'the inputs in _COLUMNS').map((row): LinearInput => {
    const column = modelColumnFrom(source, row);
    const { name } = column;
    if (column.usage === 'predicted') throw damaged(source, 'its target is among its inputs');
    if (!column.nominal) {
      const mean = storedNumber(source, row[6], `the MEAN of ${name}`);
      return {
        ...column,
        labels: [],
        shares: [],
        mean,
        deviation: storedNumber(source, row[7], `the STDDEV of ${name}`, 0),
      };
    }
    const own = inOrder(source, levels.get(name) ?? [], 1, `the levels of ${name}`);
    levels.delete(name);
    const labels = own.map(([, , label]) => checkedLabel(source, column, label));
    if (new Set(labels).size < labels.length) throw damaged(source, `_LEVELS repeats a level of ${name}`);
    const shares = own.map(([, , , share]) => storedNumber(source, share, `a SHARE of ${name}`, 0));
    if (Math.abs(sum(shares) - 1) > 1e-6)
      throw damaged(source, `the shares of the levels of ${name} do not add up to 1`);
    return { ...column, labels, shares, mean: 0, deviation: 0 };
  });
  for (const name of levels.keys()) throw damaged(source, `_LEVELS names ${name}, which is no nominal input`);
  return inputs;
}

async function readRegression(source: ModelSource, inputs: readonly LinearInput[]): Promise<Equation> {
  const stored = await source.read('MODEL');
  const rows = groupBy(stored, ([id, , level]) => `${id} ${level}`);
  const terms = inputs.flatMap(({ nominal, labels }, input): LinearTerm[] =>
    nominal ? labels.map((_, level) => [{ input, level }]) : [[{ input, power: 1 }]],
  );
  if (rows.has(`${INTERCEPT_ID} 1`)) terms.push([]);
  const coefficients = terms.map((term): Coefficient => {
    const [factor] = term;
    const level = factor && 'level' in factor ? factor.level : 0;
    const [row, again] = rows.get(`${factor ? factor.input + 1 : INTERCEPT_ID} ${level + 1}`) ?? [];
    const input = factor && inputs[factor.input];
    const name = termName(inputs, term);
    if (!row || again || (input && (row[1] !== input.name || (input.nominal && row[3] !== input.labels[level])))) {
      throw damaged(source, `_MODEL does not have exactly one row for ${name}`);
    }
    const [error, test, p] = row.slice(9).map(figureOf);
    const pValue = p === NOT_COMPUTED ? null : p;
    return {
      value: storedNumber(source, row[8], `the VALUE of ${name}`),
      standardError: error === NOT_COMPUTED ? null : error,
      test: pValue === null ? null : test,
      pValue,
    };
  });
  if (stored.filter(([id]) => Number(id) >= INTERCEPT_ID).length > terms.length) {
    throw damaged(source, '_MODEL has a row that is for no input');
  }
  return {
    algorithm: 'Linear Regression',
    terms,
    coefficients: [coefficients],
    family: 'gaussian',
    link: 'identity',
    linkParameter: 1,
  };
}

async function readGlm(source: ModelSource, inputs: readonly LinearInput[], target: ModelColumn): Promise<Equation> {
  const { params } = source;
  const family = FAMILY_NAMES.find((name) => name === params.get('family'));
  const link = LINK_NAMES.find((name) => name === params.get('link'));
  if (!family || !link) throw damaged(source, '_PARAMS has no known family or link');
  const linkParameter = storedNumber(source, params.get('link_param') ?? null, 'link_param in _PARAMS');
  if (link === 'cannegbinom' && linkParameter <= 0) throw damaged(source, 'link_param in _PARAMS is not above 0');

  const classRows = inOrder(source, await source.read('CLASSES'), 0, 'the classes');
  const labels = classRows.map(([, label]) => checkedLabel(source, target, label));
  const most = family === 'multinomial' ? LIMITS.classes : family === 'bernoulli' ? 2 : 0;
  if (labels.length < Math.min(2, most) || labels.length > most || new Set(labels).size < labels.length) {
    throw damaged(source, '_CLASSES has too few, too many or repeated classes');
  }
  const classes = most > 0 ? labels : undefined;

  const terms = await readTerms(source, inputs);
  const stored = await source.read('MODEL');
  const classIds = classes?.slice(1).map((_, output) => String(output + 2)) ?? ['null'];
  const byClass = groupBy(stored, (row) => String(row[5]));
  if (byClass.size > classIds.length || classIds.some((id) => byClass.get(id)?.length !== terms.length)) {
    throw damaged(source, '_MODEL does not have one row for each term');
  }
  const coefficients = classIds.map((id) =>
    inOrder(source, byClass.get(id) ?? [], 0, 'the terms in _MODEL').map(([term, beta, error, test, p]) => ({
      value: storedNumber(source, beta, `the BETA of term ${term}`),
      standardError: figureOf(error),
      test: figureOf(test),
      pValue: figureOf(p),
    })),
  );
  return { algorithm: 'Generalized Linear Model', terms, coefficients, family, link, linkParameter, classes };
}

async function readTerms(source: ModelSource, inputs: readonly LinearInput[]): Promise<LinearTerm[]> {
  const factors = groupBy(await source.read('PPMATRIX'), ([term]) => Number(term));
  return inOrder(source, await source.read('FACDIC'), 0, 'the terms in _FACDIC').map(([, expression], at) => {
    const fault = (): Error =>
      damaged(source, `the rows of term ${at + 1} in _PPMATRIX do not match _FACDIC and the inputs`);
    const term = (factors.get(at + 1) ?? []).map(([, id, exponent, levelId]): TermFactor => {
      const [input, power, level] = [Number(id) - 1, Number(exponent), Number(levelId) - 1];
      if (inputs[input]?.labels[level] !== undefined) return { input, level };
      if (inputs[input]?.nominal === false && Number.isInteger(power) && power >= 1 && power <= HIGHEST_POWER)
        return { input, power };
      throw fault();
    });
    term.sort((a, b) => a.input - b.input);
    if (termName(inputs, term) !== expression || new Set(term.map(({ input }) => input)).size < term.length)
      throw fault();
    return term;
  });
}

async function readDiagnostics(source: ModelSource): Promise<LinearDiagnostics | undefined> {
  const [row, again] = await source.read('FIT');
  if (again) throw damaged(source, '_FIT has more than one row');
  if (!row) return undefined;
  const [rows, residualDf, deviance, pearson, dispersion, rSquared] = row.map(figureOf);
  return {
    rows: storedNumber(source, rows, 'NUMROWS in _FIT', 0),
    residualDf: storedNumber(source, residualDf, 'DF in _FIT'),
    deviance: deviance ?? Number.NaN,
    pearson: pearson ?? Number.NaN,
    dispersion,
    rSquared,
  };
}
