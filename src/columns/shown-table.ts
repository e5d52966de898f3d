// How messages speak of a table that a call reads, which may be the result of a query.
import type { TableRef } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';

/** A query's rows have this for a name, so that a copy of them in a private database is spoken of in the same way. */
export const QUERY_RESULT = "the query's result";

type ReadTable = Pick<TableRef, 'name'>;

export const showTable = ({ name }: ReadTable): string => (name === QUERY_RESULT ? name : showIdentifier(name));

/** For the start of a sentence. */
export const tableAsSubject = ({ name }: ReadTable): string =>
  name === QUERY_RESULT ? "The query's result" : showIdentifier(name);
