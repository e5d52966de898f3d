import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, failure } from '../support/tables.js';

onEveryEngine('TPR, FPR, PPV and FMEASURE', (context) => {
  const rates = async (written) => {
    const found = {};
    for (const name of ['TPR', 'FPR', 'PPV', 'FMEASURE']) {
      Object.assign(found, (await context.db.query(`CALL IDAX.${name}('matrixTable=m, class=${written}')`)).rows[0]);
    }
    return found;
  };

  test('measure one class against the others', async () => {
    const cells = [
      [0, 0, 6],
      [0, 1, 2],
      [1, 0, 3],
      [1, 1, 5],
      [2, 0, 1],
      [2, 1, 3],
    ];
    await createTable(context.db, 'm', '"real" INTEGER, prediction INTEGER, cnt INTEGER', cells);
    expect(await rates('0')).toEqual({ TPR: 6 / 8, FPR: 4 / 12, PPV: 6 / 10, FMEASURE: 2 / 3 });
    expect(await rates('2.0')).toEqual({ TPR: 0, FPR: 0, PPV: null, FMEASURE: 0 });
    expect((await failure(rates('3'))).message).toContain('Use 0, 1 or 2');
  });
});
