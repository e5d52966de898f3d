// Finds the stored routines that one statement names. What it learns of the catalog lasts for that statement only.
import type { SchemaRef, TableRef } from '../../engines/types.js';
import type { Module } from '../../routine/module.js';
import { BARE_MODULE, routineKey } from '../../routine/names.js';
import type { Procedure } from '../../routine/procedure.js';
import type { InModule } from '../../routine/routine.js';
import { peekRoutineName, type RoutineName } from '../../sql/call.js';
import { Cursor } from '../../sql/cursor.js';
import { wordOf, words } from '../../sql/tokens.js';
import type { StackFrame, StoredRoutines } from '../frame.js';
import { type RoutineFinder, readChange } from './changes.js';
import { procedureOf } from './definition.js';
import { definitionOf, type RoutineDefinition } from './heading.js';
import { readSource, routineTablesIn, tableNameFor } from './store.js';

const CALLING = words('CALL EXEC EXECUTE');
const BEFORE_STATEMENT = words('; BEGIN ATOMIC THEN ELSE LOOP DO REPEAT');
/** Words that a bracket or a semicolon may follow, and that no catalog lists as the engine's functions. */
const KEYWORDS = words(`ALL AND ANY ARRAY AS BEGIN CASE CAST COALESCE COMMIT CONTINUE ELSE ELSEIF ELSIF END EXISTS EXIT
  EXTRACT FILTER FROM GREATEST IF IN JOIN LEAST NOT NULL NULLIF ON OR OVER RAISE RESIGNAL RETURN ROLLBACK ROW SELECT SET
  SOME THEN TRIM UNTIL USING VALUES WHEN WHERE WHILE`);

export function withStoredRoutines(outer: StackFrame): StackFrame & { readonly stored: RoutineDirectory } {
  return new RoutineDirectory(outer).frame;
}

class RoutineDirectory implements StoredRoutines, RoutineFinder {
  readonly frame: StackFrame & { readonly stored: RoutineDirectory };
  private readonly procedures = new Map<string, InModule<Procedure> | undefined>();
  private readonly tables = new Map<string | undefined, TableRef[]>();
  private schemas?: SchemaRef[];
  private draft?: RoutineDefinition;

  constructor(outer: StackFrame) {
    this.frame = { ...outer, stored: this };
  }

  async find(name: RoutineName): Promise<InModule<Procedure> | undefined> {
    const key = routineKey(name);
    if (!this.procedures.has(key)) {
      const definition = await this.definition(name);
      this.procedures.set(key, definition && procedureOf(this.frame, definition));
    }
    return this.procedures.get(key);
  }

  async moduleFor(sql: string): Promise<Module | undefined> {
    if (!/\b(call|exec|execute|begin|procedure|function|wrapped)\b/i.test(sql)) return undefined;
    const stored = new Map<string, InModule<Procedure>>();
    const dropped = new Map<string, TableRef | undefined>();
    const cursor = new Cursor(sql);
    // The body of a routine is looked into when it is parsed.
    for (let before = ''; cursor.peek() && !(before === '' && cursor.sees('CREATE')); before = wordOf(cursor.take())) {
      if (cursor.sees('DROP', 'PROCEDURE') || cursor.sees('DROP', 'FUNCTION')) {
        const name = peekRoutineName(cursor, wordOf(cursor.peek(2)) === 'IF' ? 4 : 2);
        const kind = cursor.sees('DROP', 'FUNCTION') ? 'function' : 'procedure';
        const table = name && (await this.tableOf(name));
        if (table && !(await this.engineHas(name, kind, table))) dropped.set(routineKey(name), table);
      }
      const name = CALLING.has(before) || BEFORE_STATEMENT.has(before) ? peekRoutineName(cursor, 0) : undefined;
      if (!name || !['(', ';', ''].includes(wordOf(cursor.peek(name.length)))) continue;
      const procedure = await this.find(name);
      if (procedure) stored.set(routineKey(name), procedure);
    }
    return { name: '', routines: [], stored, statements: [(from) => readChange(from, this, dropped)] };
  }

  assume(draft?: RoutineDefinition): void {
    this.draft = draft;
    this.procedures.clear();
    this.tables.clear();
    this.schemas = undefined;
  }

  isReserved({ module, name }: RoutineName): boolean {
    if (module === undefined && KEYWORDS.has(name)) return true;
    const home = this.frame.state.modules.find((candidate) => candidate.name === (module ?? BARE_MODULE));
    if (module !== undefined) return home !== undefined && !home.yieldsToEngine;
    return home?.routines.some((routine) => routine.name === name && !routine.yieldsToEngine) ?? false;
  }

  /** Without a schema, a name that the engine knows stays the engine's. So nobody can take over `lower`. */
  private async definition(name: RoutineName): Promise<RoutineDefinition | undefined> {
    const { draft, frame } = this;
    const isDraft = draft?.name === name.name && (name.module ?? draft.schema) === draft.schema;
    const table = isDraft ? undefined : await this.tableOf(name);
    const found =
      table && definitionOf((await readSource(frame.engine, table)).text, table.schema, frame.state.modules);
    const definition = isDraft ? draft : found;
    if (!definition || name.module !== undefined) return definition;
    return (await this.engineHas(name, definition.heading.returns ? 'function' : 'procedure')) ? undefined : definition;
  }

  private async engineHas({ name }: RoutineName, kind: 'function' | 'procedure', home?: SchemaRef): Promise<boolean> {
    const { catalog } = this.frame.engine;
    return (
      (await catalog.hasRoutine?.(name, home?.schema.toUpperCase(), kind === 'function' ? kind : undefined)) ?? false
    );
  }

  private async tableOf(name: RoutineName): Promise<TableRef | undefined> {
    if (this.isReserved(name)) return undefined;
    let tables = this.tables.get(name.module);
    if (!tables) {
      tables = [];
      for (const schema of await this.schemasFor(name))
        tables.push(...(await routineTablesIn(this.frame.engine, schema)));
      this.tables.set(name.module, tables);
    }
    const wanted = tableNameFor(name.name);
    return tables.find((table) => table.name === wanted);
  }

  private async schemasFor({ module }: RoutineName): Promise<SchemaRef[]> {
    const { catalog } = this.frame.engine;
    if (module === undefined) return catalog.searchPath();
    this.schemas ??= await catalog.schemas();
    return this.schemas.filter(({ schema }) => schema.toUpperCase() === module);
  }
}
