import { EspalierError } from '../../src/base/errors.js';
import { shorten } from '../../src/base/wording.js';
import { readRunstats } from '../../src/modules/stats/commands.js';
import { defineModule } from '../../src/routine/module.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { varchar } from '../../src/routine/sql-types.js';
import { Cursor } from '../../src/sql/cursor.js';

const adminCmd = defineProcedure({
  name: 'ADMIN_CMD',
  summary: "Runs Db2's RUNSTATS command, which is given as text.",
  example: "'RUNSTATS ON TABLE sales WITH DISTRIBUTION AND INDEXES ALL'",
  signature: { command_string: input(varchar(2_097_152), 'The command.').notNull() },
  async run({ command_string }, context) {
    const cursor = new Cursor(command_string);
    const command = readRunstats(cursor);
    if (!command) {
      const verb = cursor.peek()?.text.toUpperCase() ?? 'An empty command';
      throw new EspalierError(
        'NOT_SUPPORTED',
        `${shorten(verb)} cannot be run here. The one command is RUNSTATS ON TABLE.`,
      );
    }
    cursor.accept(';');
    cursor.expectEnd();
    await command.run(context);
  },
});

export const sysproc = defineModule({
  name: 'SYSPROC',
  property: 'sysproc',
  yieldsToEngine: true,
  routines: [adminCmd],
});
