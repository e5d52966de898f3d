import { EspalierError } from '../../../src/base/errors.js';
import type { Privilege, RightsChange } from '../../../src/engines/engine.js';
import type { ResultSet } from '../../../src/engines/types.js';
import { findModel } from '../../../src/models/stored-model.js';
import { type Arguments, choice, expected, flag, list } from '../../../src/routine/parameter.js';
import { type CallContext, defineRoutine } from '../../../src/routine/routine.js';
import { parseName } from '../../../src/sql/names.js';
import { splitOutsideQuotes } from '../../../src/sql/parameter-string.js';
import { storedModel } from '../keys.js';

const privilege = choice('', ['select', 'update', 'control']);

/** Clients may end a list with a semicolon. */
function listOfEach<Item>(help: string, allowed: string, parse: (written: string, origin: string) => Item) {
  return list(help, allowed, (written, origin) => {
    const items = splitOutsideQuotes(written, ';').filter((item) => item !== '');
    if (items.length === 0) throw expected(allowed);
    return items.map((item) => parse(item, origin));
  });
}

function parsePrivilege(written: string, origin: string): Privilege {
  if (!/^(list|alter|drop)$/i.test(written)) return privilege.parse(written, origin);
  throw new EspalierError(
    'NOT_SUPPORTED',
    `No engine can grant ${written.toUpperCase()} on a model by itself. Use ${privilege.allowed}. To let a role alter or drop a model, make it a member of the owner's role.`,
  );
}

const ROLES = 'names, split by semicolons';

const rightsKeys = {
  model: storedModel,
  privilege: listOfEach(
    "select is enough to score, print and export. update is to edit the model's tables, and control is both.",
    'select, update or control, split by semicolons',
    parsePrivilege,
  ).required(),
  user: listOfEach('The roles. Give at least one of user, group and role, which mean the same.', ROLES, parseName),
  group: listOfEach('Further roles. PUBLIC is everyone.', ROLES, parseName),
  role: listOfEach('Further roles.', ROLES, parseName),
};

export const grantModel = defineRoutine({
  name: 'GRANT_MODEL',
  summary: 'Gives roles rights to all the tables of a model, on PostgreSQL.',
  example: 'model=churn, privilege=select, user=scorer',
  yieldsToEngine: true,
  parameters: { ...rightsKeys, grantoption: flag('Whether they may pass the rights on.').default(false) },
  result: { sets: {} },
  run: (args, context) => changeRights(context, args, { verb: 'grant', withGrantOption: args.grantoption }),
});

export const revokeModel = defineRoutine({
  name: 'REVOKE_MODEL',
  summary: 'Takes rights to a model from roles, and from all that they passed them on to, on PostgreSQL.',
  example: 'model=churn, privilege=select, user=scorer',
  yieldsToEngine: true,
  parameters: rightsKeys,
  result: { sets: {} },
  run: (args, context) => changeRights(context, args, { verb: 'revoke' }),
});

async function changeRights(
  { engine, notice }: CallContext,
  { model, privilege: privileges, user = [], group = [], role = [] }: Arguments<typeof rightsKeys>,
  change: Pick<RightsChange, 'verb' | 'withGrantOption'>,
): Promise<ResultSet[]> {
  const grantees = [...user, ...group, ...role];
  if (grantees.length === 0) throw new EspalierError('MISSING_PARAMETER', 'Say whose rights with user, group or role.');
  if (!engine.changeRights) {
    throw new EspalierError(
      'NOT_SUPPORTED',
      `Only PostgreSQL can ${change.verb} rights to a model. DuckDB has no users, and on ClickHouse you ${change.verb} the model's tables in its own SQL.`,
    );
  }
  const { tables } = await findModel(engine, model);
  for (const text of await engine.changeRights({ ...change, tables: [...tables.values()], privileges, grantees }))
    notice(text);
  return [];
}
