// The seam between what all models share (this folder) and what is particular to one kind (a folder of src/kinds).

import type { TreeSum } from '../algorithms/shap/score-trees.js';
import { EspalierError } from '../base/errors.js';
import type { Element } from '../base/markup.js';
import type { Task } from '../base/task.js';
import { shorten } from '../base/wording.js';
import type { Field } from '../columns/expressions.js';
import type { CountedRows } from '../columns/read.js';
import type { Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Context } from '../engines/engine.js';
import type { Cell, ResultSet, TableColumn, TableRef } from '../engines/types.js';
import type { Name, QualifiedName } from '../sql/names.js';
import type { GroupsToFit } from './groups/fits.js';
import type { Grouping } from './groups/model.js';
import type { LabelledInput, ModelColumn } from './model-columns.js';
import type { ModelSource, Params, StoredRows, TableLayouts } from './model-tables.js';
import type { PositiveClass } from './positive-class.js';
import type { InputRow } from './row-values.js';

/**
 * All that is particular to one kind of model. A kind never writes to the database: it gives values, rows and SQL.
 * The parts that are functions without parameters are loaded when first used, and each is usually `() => import(...)`.
 */
export interface ModelKind<Model extends TrainedModel = TrainedModel, Keys = unknown> {
  /** As a sentence spells it. */
  readonly name: string;
  /** Raise it, and add a migration, whenever a stored model of this kind would be read differently. */
  readonly formatVersion: number;
  /** By the name that `_PARAMS` and LIST_MODELS give. No two kinds share a name. */
  readonly algorithms: Readonly<Record<string, AlgorithmFacts>>;
  /** The kind's own tables. `layoutsOf` adds those that any model can have. */
  readonly layouts: TableLayouts;
  /** The suffix of the table that each `mode` of PRINT_MODEL shows, if the kind has modes. */
  readonly printedTables?: Readonly<Record<string, string>>;
  /** The group of `_COLUMN_STATISTICS` that holds all training rows, if one does. */
  readonly groupOfAllRows?: number;
  /** Set only in the kind that `groupedKind` makes of another, for a model with one member for each group. */
  readonly grouping?: Grouping;

  toTables(model: Model, details: FitDetails): ModelTables;
  /** Tables can be edited by hand and documents come from anywhere, so this takes nothing on trust. */
  fromTables(source: ModelSource): Promise<Model>;
  /** Refuses a document that is larger than any model that training gives, before `fromTables` reads it. */
  checkImport?(tables: Readonly<Record<string, StoredRows>>): void;

  training(): Promise<KindTraining<Model, Keys>>;
  scoring(): Promise<KindScoring<Model>>;
  printing(): Promise<KindPrinting<Model>>;
  expression(): Promise<KindExpression<Model>>;
  pmml(): Promise<KindPmml<Model>>;
  report(): Promise<KindReport<Model>>;
  /** Only a kind that is made of trees has it, and can be written in LightGBM's format. */
  trees?(): Promise<KindTrees<Model>>;
}

export interface AlgorithmFacts {
  /** A model whose `_PARAMS` has `miningfunction` is listed with that instead. */
  readonly miningFunction: string;
  /** The suffixes of the tables that every such model has. */
  readonly requiredTables: readonly string[];
}

/** A model in memory. The rest of it is known to its kind alone. */
export interface TrainedModel {
  /** The id column that it was trained with. A stored model that had none has ''. */
  readonly idName: string;
  /** Those that it uses and those that it passed over. Straight from a fit, any labels are all that training saw. */
  readonly inputs?: readonly (ModelColumn & Partial<LabelledInput>)[];
}

export interface ModelTables {
  /** What `fromTables` needs of `_PARAMS`. */
  readonly params: Params;
  readonly tables: Readonly<Record<string, Iterable<readonly Cell[]>>>;
}

/** Training is three steps. Each gets what the earlier ones gave, so a kind may add to the plan and to the rows. */
export interface KindTraining<Model, Keys> {
  /** Resolves every name, so that a mistake is refused before the long work starts. */
  plan(context: Context, algorithm: string, keys: Keys): Promise<TrainingPlan>;
  /** Checks the table's rows, and says which of them can be learned from. */
  selectRows(context: Context, plan: TrainingPlan): Promise<SelectedRows>;
  /** Writes nothing and changes none of its arguments, so it can be called again with other rows or keys. */
  fit(context: Context, plan: TrainingPlan, rows: SelectedRows, keys: Keys): Promise<FitResult<Model>>;
  /**
   * For `by`: fits every group from one reading of the table, each as `fit` would on its rows alone. If it gives false,
   * having done nothing, or if it is absent, the three steps are run for each group.
   */
  fitGroups?(context: Context, plan: TrainingPlan, groups: GroupsToFit<Model>, keys: Keys): Promise<boolean>;
}

export interface TrainingPlan {
  readonly table: Table;
  readonly id: TableColumn;
  /** Every table that training reads, which the call must not replace. */
  readonly reads: readonly TableRef[];
  /** Of the tables that the model will have beside `_PARAMS`. */
  readonly suffixes: readonly string[];
}

export interface SelectedRows extends CountedRows {
  readonly skipped: number;
  /** Fails if the rows have changed since they were selected. It is called after the last read. */
  requireUnchanged?(): Promise<void>;
}

/** Rows that describe a fit and that scoring does not need, such as statistics, by the suffix of their table. */
export type FitDetails = Readonly<Partial<Record<string, StoredRows>>>;

export interface FitResult<Model> {
  readonly model: Model;
  readonly details: FitDetails;
  /** How the fit went, to be recorded in `_PARAMS`. */
  readonly outcome: Readonly<Record<string, string | number | boolean>>;
}

/** Both ways of scoring give the same answers. */
export interface KindScoring<Model> {
  /** Scores single rows in memory. `loadModel` hands on any further members. */
  predictor(model: Model): RowPredictor;
  /** Scores rows that are read from a table. Without it, a model cannot be judged. */
  batchScorer?(model: Model): BatchScorer;
  /** Says why rows get their raw scores. A classifier's are those of the class with this index. */
  explainer?(model: Model, classIndex?: number): RowExplainer;
  /** Whether PREDICT leaves all its scoring to the engine, which is then the quicker. */
  readonly predictsInEngine?: boolean;
  /** The same for one model on one engine, unless the call asks for memory. */
  isQuickerInEngine?(dialect: Dialect, model: Model): boolean;
  /** The keys of the kind's own PREDICT routines that only `tableScorer` heeds. */
  readonly engineKeys?: readonly string[];
  /** Gives a notice if the model has no prediction for some of the table's rows. */
  noteUnscored?(context: Context, model: Model, table: Table): Promise<void>;
  /** Scores a table in the engine. `keys` are those of the call, so a kind may read further ones of its own. */
  tableScorer(context: Context, name: string, model: Model, table: Table, keys: ScoringKeys): Promise<TableScorer>;
}

export interface RowPredictor {
  predict(row: InputRow): string | number | null;
  /** Of each class, in the order of the model's. Only a classifier has it. */
  classProbabilities?(row: InputRow): ArrayLike<number>;
}

export interface BatchScorer {
  /** The inputs that it reads. */
  readonly inputs: readonly LabelledInput[];
  /** So many of the first inputs pick a group's model. It is quickest when the rows are sorted by them. */
  readonly keyCount?: number;
  /** Whether their labels are all that training saw. */
  readonly knowsEveryLabel?: boolean;
  /** Why its predictions cannot be compared with the target, if they cannot. */
  readonly cannotBeJudged?: string;
  readonly clusterCount?: number;
  /** Only clusters have it. Each row then gives the index of its cluster and its distance, or NaN for both. */
  distanceBetween?(cluster: number, other: number): number;
  /**
   * There is a column for each of `inputs`: numbers, or indexes into its labels, with -1 for any other value and NaN
   * for a missing one. Gives a number for each row, which is NaN if there is no prediction, or for a classifier the
   * probability of each class for each row.
   */
  score(columns: readonly Float64Array[], count: number): Float64Array;
  /** Runs `work`, which scores so many rows, while other threads help `score` if that pays. */
  withThreads?<Result>(task: Task, rows: number, work: () => Promise<Result>): Promise<Result>;
}

/** Takes columns as `BatchScorer.score` does. Each row gives its base and a contribution for each input, or NaN for all. */
export type Explain = (columns: readonly Float64Array[], count: number) => Float64Array | Promise<Float64Array>;

export interface RowExplainer {
  /** Those of the model's `BatchScorer`. */
  readonly inputs: readonly LabelledInput[];
  /** The first inputs only pick the row's group, and have no contribution. */
  readonly keyCount?: number;
  /** What the raw score is, such as `log odds`. */
  readonly scale: string;
  explain(columns: readonly Float64Array[], count: number): Float64Array;
  /** Lends `work`, which explains so many rows, an `explain` that runs on other threads if that pays. */
  withThreads?<Result>(task: Task, rows: number, work: (explain: Explain) => Promise<Result>): Promise<Result>;
}

export interface ScoringKeys {
  /** Whether to add PROB, the probability of the predicted class. */
  readonly prob?: boolean;
  /** A further table, with a row for every id and class. */
  readonly outtableprob?: QualifiedName;
  readonly positiveClass?: PositiveClass;
}

export interface TableScorer {
  /** The table's columns that the model reads. */
  readonly fields: readonly Field[];
  /** For each field, all the values that training saw, if the model keeps them. */
  readonly seenLabels?: readonly (readonly string[])[];
  /** A SELECT with a row for each of the rows, and ID as its first column. */
  select(rows: RowsToScore): Promise<string>;
  /** A SELECT of ID, CLASS and PROB for every row and class. Only a classifier has it. */
  selectEveryClass?(rows: RowsToScore): Promise<string>;
  /** Fails if those SELECTs were written for other rows than the table has now. It is called after they have run. */
  requireUnchanged?(): Promise<void>;
}

export interface RowsToScore {
  /** What follows FROM, which has a WHERE for the rows of one group. The table has the alias `t`. */
  readonly from: string;
  /** The expression to give as ID. */
  readonly id: string;
  /** Whether the SELECT becomes a view, and so must also score rows that do not exist yet. */
  readonly view: boolean;
}

export const PRINT_FORMATS = ['text', 'rules', 'dot', 'svg', 'json'] as const;

export interface PrintRequest {
  readonly format: (typeof PRINT_FORMATS)[number];
  readonly mode: string;
}

export interface KindPrinting<Model> {
  /** Lines of text, or the table that the mode names. A format that the kind lacks is `WRONG_MODEL_KIND`. */
  print(model: Model, request: PrintRequest, source: ModelSource): Promise<string[] | ResultSet>;
  /** One tree, from 1, of a model that has many. */
  printTree?(model: Model, tree: number, format: PrintRequest['format']): string[];
}

export interface KindExpression<Model> {
  /**
   * One SQL expression over the training table's column names, which gives a row's prediction.
   * `requireRoom` refuses a size that the dialect cannot take, so that a huge text need not be built first.
   * With a positive class it gives that class's probability, or the class that its threshold picks.
   */
  expression(dialect: Dialect, model: Model, requireRoom: (bytes: number) => void, positive?: PositiveClass): string;
  /** A size that the expression will reach, told from the small tables, so that a huge model is refused unread. */
  leastBytes?(dialect: Dialect, source: ModelSource, countRows: (suffix: string) => Promise<number>): Promise<number>;
  /** The longest such expression, if that is not the dialect's `mostStatementBytes`. */
  mostBytes?(dialect: Dialect): number;
}

export interface KindPmml<Model> {
  /** The fields of the DataDictionary, and the model's own element. */
  pmml(name: string, model: Model): { readonly fields: readonly Element[]; readonly element: Element };
}

/** A model's raw scores as sums of trees, with the names and labels that their indexes stand for. */
export interface TreeSums {
  /** One for each class, but for two classes only the second's. */
  readonly scores: readonly TreeSum[];
  /** How scores become a prediction, as the LINK of an ensemble says it. */
  readonly link: string;
  readonly inputs: readonly LabelledInput[];
  /** The inputs that some split reads, in ascending order. */
  readonly used: readonly number[];
  readonly classes?: readonly string[];
}

export interface KindTrees<Model> {
  treeSums(model: Model): TreeSums;
}

export interface ReportRequest {
  readonly testtable?: QualifiedName;
  readonly target?: Name;
}

export interface ReportContent {
  /** A sentence that says what the model is. */
  readonly summary?: string;
  /** The kind's own CSS, in ASCII. */
  readonly style?: string;
  /** What follows the heading. */
  readonly body: readonly Element[];
  readonly script?: string;
}

export interface KindReport<Model> {
  report(context: Context, model: Model, request: ReportRequest, source: ModelSource): Promise<ReportContent>;
}

/** A connection, with the kinds of model that it knows. A routine's context is one. */
export interface ModelStore extends Pick<Context, 'engine'>, Partial<Pick<Context, 'notice'>> {
  readonly session: { readonly kinds: readonly ModelKind[] };
}

export function kindOf(kinds: readonly ModelKind[], algorithm: string): ModelKind | undefined {
  return kinds.find(({ algorithms }) => Object.hasOwn(algorithms, algorithm));
}

/** How a stored model or a document is spoken of when its format is refused. */
export interface FormatWording {
  /** What starts the sentence. */
  readonly subject: string;
  /** Its word for the format's number. */
  readonly number: string;
  lacks(what: 'version' | 'algorithm'): EspalierError;
}

/** The kind that reads this algorithm and format. An algorithm that no kind has is taken to be a later version's. */
export function kindThatReads(
  kinds: readonly ModelKind[],
  algorithm: string,
  version: number,
  { subject, number, lacks }: FormatWording,
): ModelKind {
  const newer = (has: string, here: string): EspalierError =>
    new EspalierError('NEWER_FORMAT', `${subject} has ${has}, and this version of Espalier ${here}. Upgrade Espalier.`);
  const kind = kindOf(kinds, algorithm);
  if (!kind && algorithm !== '') throw newer(`the algorithm ${JSON.stringify(shorten(algorithm))}`, 'does not know it');
  const latest = kind?.formatVersion ?? Math.max(...kinds.map(({ formatVersion }) => formatVersion));
  if (version > latest) throw newer(`${number} ${version}`, `reads up to ${latest}`);
  if (!kind) throw lacks('algorithm');
  if (version !== latest) throw lacks('version');
  return kind;
}
