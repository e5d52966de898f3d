import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { describeEach } from '../support/engines.js';
import { select } from '../support/tables.js';
import { openSite, PATIENCE, sturdyEngines } from './site.js';

const DATA = 'model=m, intable=holdout, id=id, target=y, minsplit=10';

/** Each stores another tree than the one before. */
const CHANGES = [
  `CALL TUNE('${DATA}, modelType=dectree, maxdepth=2;3, folds=2, metric=acc, replace=true')`,
  "CALL RETRAIN('model=m, maxdepth=6')",
];

describeEach(sturdyEngines, 'scorers on $name, while TUNE and RETRAIN replace their model', (engine) => {
  test('always see one whole model', PATIENCE, async () => {
    const { target } = await openSite(engine);
    const [trainer, scorer] = [await connect(target), await connect(target)];
    onTestFinished(() => Promise.all([trainer.close(), scorer.close()]));
    const scored = async () => {
      await scorer.predict({ model: 'm', intable: 'holdout', outtable: 'scores', prob: true, replace: true });
      return JSON.stringify(await select(scorer, 'SELECT * FROM scores ORDER BY id'));
    };
    await trainer.query(`CALL DECTREE('${DATA}, maxdepth=1')`);

    let before = await scored();
    for (const call of CHANGES) {
      let isRunning = true;
      const change = trainer.query(call).finally(() => {
        isRunning = false;
      });
      const seen = [];
      const scoring = async () => {
        while (isRunning) seen.push(await scored());
      };
      await Promise.all([change, scoring()]);
      const after = await scored();
      expect(after).not.toBe(before);
      expect(seen.filter((scores) => scores !== before && scores !== after)).toEqual([]);
      before = after;
    }
  });
});
