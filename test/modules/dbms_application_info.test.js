import { expect, test } from 'vitest';
import { onEveryEngineAsWritten, printedBy, rowsOf } from '../blocks/support.js';

const REGISTERS = 'SELECT CURRENT CLIENT_USERID AS u, current client_applname AS m, CURRENT CLIENT_ACCTNG AS a';

onEveryEngineAsWritten('DBMS_APPLICATION_INFO', (context) => {
  test('what is set is read by routines and in registers', async () => {
    const { db } = context;
    expect(await rowsOf(db, REGISTERS)).toEqual([['', '', '']]);
    await db.applicationInfo.setClientInfo({ client_info: "O'Neil" });
    await db.query("CALL DBMS_APPLICATION_INFO.SET_MODULE('nightly', 'gather')");
    expect(await rowsOf(db, REGISTERS)).toEqual([["O'Neil", 'nightly', 'gather']]);
    const printed = await printedBy(
      db,
      "CALL DBMS_APPLICATION_INFO.SET_ACTION('train'); say(CURRENT CLIENT_ACCTNG || '!');",
    );
    expect(printed).toEqual(['train!']);
    expect(await rowsOf(db, 'CALL DBMS_APPLICATION_INFO.READ_MODULE(?, ?)')).toEqual([['nightly', 'train']]);
    expect(await rowsOf(db, 'CALL DBMS_APPLICATION_INFO.READ_CLIENT_INFO(?)')).toEqual([["O'Neil"]]);
  });

  test('long text is cut, and NULL empties a value', async () => {
    await context.db.applicationInfo.setModule({ module_name: '😀'.repeat(300), action_name: null });
    expect(await rowsOf(context.db, REGISTERS)).toEqual([['', '😀'.repeat(255), '']]);
  });
});
