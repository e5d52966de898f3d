export interface LoadOptions {
  /** The table to create. The default comes from the file's name. */
  readonly table?: string;
  /** Adds a first column of this name that numbers the rows from 1. */
  readonly id?: string;
  /** Takes the place of an existing table. */
  readonly replace?: boolean;
}

export interface LoadResult {
  readonly table: string;
  readonly rowCount: number;
}
