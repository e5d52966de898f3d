import {
  centreLiterals,
  centreTable,
  chainSql,
  GAP,
  GAPS,
  gapColumns,
  gapSql,
  isTied,
  type Layer,
  NEAREST,
  type NearestSearch,
  type NearestSql,
  nestedSelect,
  unnestUpTo,
} from '../queries/nearest.js';

/** From this many squares on, `list_distance` is several times as quick to plan and to run as their sum. */
const LEAST_LISTED = 3;
const ROW = 'km_row';

const isListed = ({ squared }: NearestSearch): boolean => squared.length >= LEAST_LISTED;
const listOf = (items: readonly string[]): string => `[${items.join(', ')}]`;
const rowList = (search: NearestSearch): Layer[] => (isListed(search) ? [{ [ROW]: listOf(search.squared) }] : []);

/** `list` holds the coordinates that are squared. */
function gapOf(search: NearestSearch, coordinates: readonly string[], list?: string): string {
  if (!isListed(search)) return gapSql(search, coordinates);
  const { length } = search.squared;
  const squares = `list_distance(${ROW}, ${list ?? listOf(coordinates.slice(0, length))})`;
  return chainSql([`pow(${squares}, 2)`, ...search.otherTerms(coordinates.slice(length))], '+');
}

export const duckDbNearest: NearestSql = {
  termsPerCentre: (search) => search.columns.length - (isListed(search) ? search.squared.length - 1 : 0),
  spelledOut: (dialect, search) => [
    ...rowList(search),
    ...gapColumns(centreLiterals(dialect, search).map((centre) => gapOf(search, centre))),
  ],
  looped(dialect, search): Layer[] {
    const names = search.columns.map(({ name }) => name);
    const listed = isListed(search) ? search.squared.length : 0;
    const fields = [`squared := ${listOf(names.slice(0, listed))}`, ...names.slice(listed)];
    const centres = `(SELECT list(struct_pack(${fields.join(', ')}) ORDER BY place) FROM ${centreTable(dialect, search)})`;
    const gap = gapOf(
      search,
      names.map((name) => `c.${name}`),
      'c.squared',
    );
    return [
      ...rowList(search),
      { [GAPS]: `list_transform(${centres}, lambda c: ${gap})` },
      { [GAP]: `list_min(${GAPS})` },
      { [NEAREST]: `list_position(list_transform(${GAPS}, lambda gap: ${isTied('gap')}), true)` },
    ];
  },
  eachUpTo: unnestUpTo,
  select: (layers, query) => nestedSelect(layers, query),
  firstLeast: (gaps) =>
    `list_transform([${listOf(gaps)}], lambda gaps: list_position(list_transform(gaps, lambda gap: ${isTied('gap', 'list_min(gaps)')}), true))[1]`,
};
