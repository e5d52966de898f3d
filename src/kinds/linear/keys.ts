import type { FamilyName, LinkName } from '../../algorithms/linear/names.js';
import { EspalierError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import type { Execution } from '../../models/train.js';
import type { TrainingKeys } from '../../models/training-data.js';
import { type Name, parseName } from '../../sql/names.js';
import { splitOutsideQuotes, withoutQuotes } from '../../sql/parameter-string.js';

const HIGHEST_POWER = 10;

/** A factor as `effect` and `interaction` spell it. */
export interface WrittenFactor {
  readonly name: Name;
  readonly power?: number;
  readonly level?: string;
}

export type WrittenTerms = readonly (readonly WrittenFactor[])[];

export interface GlmKeys {
  readonly family: FamilyName;
  readonly link?: LinkName;
  readonly link_param: number;
  readonly family_param: number | 'quasi';
  readonly trials?: Name;
  readonly effect?: WrittenTerms;
  readonly interaction?: WrittenTerms;
  readonly l1: number;
  readonly l2: number;
  readonly maxit: number;
  readonly tol: number;
  readonly eps?: number;
  readonly method: 'irls' | 'psgd';
  readonly debug: boolean;
}

export interface LinearKeys extends TrainingKeys {
  readonly intercept: boolean;
  readonly execution: Execution;
  readonly usesvdsolver?: boolean;
  readonly calculatediagnostics?: boolean;
  readonly storecovariancematrix?: boolean;
  /** Absent for LINEAR_REGRESSION. */
  readonly glm?: GlmKeys;
}

/** Reads `a; a*b; x^2; c=v`. */
export function parseTerms(written: string, origin: string): WrittenTerms {
  const terms = splitOutsideQuotes(written, ';').filter((term) => term !== '');
  if (terms.length === 0) throw new EspalierError('INVALID_PARAMETER', 'Expected terms, as in a; a*b; x^2; c=v.');
  return terms.map((term) => splitOutsideQuotes(term, '*').map((factor) => parseFactor(factor, origin)));
}

function parseFactor(written: string, origin: string): WrittenFactor {
  const [column, ...level] = splitOutsideQuotes(written, '=');
  if (level.length > 0) return { name: parseName(column, origin), level: withoutQuotes(level.join('=')) };
  const [base, ...exponent] = splitOutsideQuotes(written, '^');
  const name = parseName(base, origin);
  if (exponent.length === 0) return { name };
  const power = Number(exponent.join('^'));
  if (Number.isInteger(power) && power >= 1 && power <= HIGHEST_POWER) return { name, power };
  throw new EspalierError(
    'INVALID_PARAMETER',
    `The power in ${shorten(written)} must be a whole number from 1 to ${HIGHEST_POWER}.`,
  );
}
