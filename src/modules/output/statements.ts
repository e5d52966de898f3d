import type { ModuleStatement } from '../../routine/module.js';
import type { Cursor } from '../../sql/cursor.js';
import { OutputBuffer, type ServerOutput } from './buffer.js';

const MOST_BYTES = 2 ** 31 - 1;

/** Db2's `SET SERVEROUTPUT ON|OFF [SIZE n|UNLIMITED]`, and CUBRID's `;server-output on|off`. */
export function readServerOutput(cursor: Cursor): ModuleStatement | undefined {
  if (cursor.accept(';', 'SERVER', '-', 'OUTPUT')) return setting({ on: readSwitch(cursor), heading: '<DBMS_OUTPUT>' });
  if (!cursor.accept('SET', 'SERVEROUTPUT')) return undefined;
  const on = readSwitch(cursor);
  if (!on || !cursor.accept('SIZE')) return setting({ on });
  return setting({ on, bytes: cursor.accept('UNLIMITED') ? MOST_BYTES : cursor.integer(0, MOST_BYTES) });
}

function setting(serverOutput: ServerOutput): ModuleStatement {
  return {
    command: 'SET',
    async run({ session }) {
      session.stateOf(OutputBuffer).show(serverOutput);
      return [];
    },
  };
}

function readSwitch(cursor: Cursor): boolean {
  if (cursor.accept('ON')) return true;
  if (cursor.accept('OFF')) return false;
  throw cursor.unexpected('ON or OFF');
}
