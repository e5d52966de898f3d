import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../dist/src/index.js';
import { scratchFile } from '../support/cli.js';
import { loadDataset } from '../support/datasets.js';
import { createTable, numbered, select, selectValue } from '../support/tables.js';
import { hasTool } from '../support/tools.js';

const executablePath = process.env.CHROMIUM ?? spawnSync('which', ['chromium'], { encoding: 'utf8' }).stdout?.trim();
const tool = {
  name: 'Chromium',
  tests: 'the report in a browser',
  install: 'apt-get install chromium, or set CHROMIUM',
};
const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
const HOSTILE = [
  '</script><script>document.title="broken"</script>',
  '<img src=x onerror=alert(1)>',
  '"\'&amp;\u{1f333}',
];

let db;
let browser;

beforeAll(async () => {
  db = await connect();
  for (const name of ['penguins', 'concrete']) await loadDataset(db, name);
});
afterAll(() => db.close());

/** The page must raise no error, and ask for nothing but itself. */
async function openReport(keys, options = {}) {
  const url = pathToFileURL(scratchFile('report.html', (await db.exportReport(keys)).rows[0].HTML)).href;
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, offline: true, ...options });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  page.on('request', (request) => request.url() === url || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const cardsShown = (page) => page.$$eval('.cards > g', (cards) => cards.filter(({ style }) => !style.display).length);
const cellsOf = (page, rows) =>
  page.$$eval(rows, (found) => found.map((row) => [...row.cells].map((cell) => cell.textContent)));
const fact = (page, name) => page.locator(`dt:text-is("${name}") + dd`).textContent();

const PHONE = { viewport: { width: 390, height: 800 } };
const LONG = 'customer_satisfaction_survey_answer_#_from_the_last_quarter_of_the_year';
const boxOf = (page, selector) => page.locator(selector).first().boundingBox();
const middleOf = ({ x, y, width, height }) => [x + width / 2, y + height / 2];

/** The report of a tree of about 500 nodes, with the tree in view. */
async function openDeepTree(options) {
  const page = await openReport({ model: 'deep', testtable: 'concrete' }, options);
  await page.locator('.frame').evaluate((frame) => frame.scrollIntoView({ block: 'center' }));
  return page;
}

test('k-means has no test section', async () => {
  await db.kmeans({ model: 'plain', intable: 'concrete', id: 'id' });
  await expect(db.exportReport({ model: 'plain', testtable: 'concrete' })).rejects.toMatchObject({
    code: 'WRONG_MODEL_KIND',
  });
});

if (hasTool({ ...tool, found: Boolean(executablePath) })) {
  describe('in Chromium', () => {
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args: OFFLINE });
      const growth = { maxdepth: 12, minsplit: 6, minimprove: 0.0001 };
      await db.regtree({ model: 'deep', intable: 'concrete', id: 'id', target: 'compressive_strength', ...growth });
      await db.kmeans({ model: 'flock', intable: 'penguins', id: 'id' });
      const [a, b] = ['a', 'b'].map((letter) => LONG.replace('#', letter));
      await db.query(
        `CREATE TABLE wordy AS SELECT id, bill_length_mm AS ${a}, flipper_length_mm AS ${b}, replace('${LONG}', '#', species) AS y FROM penguins`,
      );
      await db.dectree({ model: 'wordy_tree', intable: 'wordy', id: 'id', target: 'y', maxdepth: 3 });
      await db.kmeans({ model: 'wordy_clusters', intable: 'wordy', id: 'id' });
    });
    afterAll(() => browser.close());

    test('a tree folds and zooms by keyboard, and its matrix is that of its predictions', async () => {
      await db.dectree({ model: 'small', intable: 'penguins', id: 'id', target: 'species', maxdepth: 3 });
      const page = await openReport({ model: 'small', testtable: 'penguins' });
      expect(await cardsShown(page)).toBe(7);
      for (let stop = 0; stop < 6; stop++) await page.keyboard.press('Tab');
      await page.keyboard.press('ArrowRight');
      expect(await page.textContent('.details')).toMatch(
        'Node 2: Adelie 70%, 213 rows. Rows where flipper_length_mm is at most 206.5.',
      );
      await page.keyboard.press('ArrowLeft');
      expect(await cardsShown(page)).toBe(5);
      expect(await page.getAttribute(':focus', 'aria-expanded')).toBe('false');
      const width = async () => Number(await page.getAttribute('.frame svg', 'width'));
      const before = await width();
      await page.keyboard.press('+');
      expect(await width()).toBeGreaterThan(before);
      await page.click('[data-id="2"]');
      expect(await cardsShown(page)).toBe(7);

      await db.predictDectree({ model: 'small', intable: 'penguins', outtable: 'scored' });
      const counts = ['Adelie', 'Chinstrap', 'Gentoo'].map((name) => `count(*) FILTER (class = '${name}')::TEXT`);
      const expected = await select(
        db,
        `SELECT species, ${counts} FROM scored JOIN penguins USING (id) GROUP BY 1 ORDER BY 1`,
      );
      expect((await cellsOf(page, '.matrix tbody tr')).map((row) => row.slice(0, 4))).toEqual(expected);
      expect(await cellsOf(page, '.rules tbody tr')).toHaveLength(4);
    });

    test('a tree of 2,000 nodes opens at its top, unfolds without overlap, and has its residuals', async () => {
      const keys = {
        intable: 'concrete',
        id: 'id',
        target: 'compressive_strength',
        minsplit: 2,
        minimprove: 0.00001,
        maxdepth: 30,
      };
      await db.query(
        'CREATE TABLE twice AS FROM concrete UNION ALL SELECT * REPLACE (id + 5000 AS id, age + 1 AS age, compressive_strength * 1.1 AS compressive_strength) FROM concrete WHERE id % 4 = 0',
      );
      const [{ NUMNODES }] = (await db.regtree({ ...keys, model: 'large', intable: 'twice' })).rows;
      expect(NUMNODES).toBeGreaterThan(2000);
      const page = await openReport({ model: 'large', testtable: 'concrete' });
      expect(await cardsShown(page)).toBe(15);
      await page.click('text=Unfold all');
      expect(await cardsShown(page)).toBe(NUMNODES);
      const corners = await page.$$eval('.cards > g', (cards) =>
        cards.map((card) =>
          card
            .getAttribute('transform')
            .match(/[\d.]+/g)
            .map(Number),
        ),
      );
      corners.sort(([x, y], [otherX, otherY]) => x - otherX || y - otherY);
      expect(corners.filter(([x, y], at) => at > 0 && x === corners[at - 1][0] && y - corners[at - 1][1] < 72)).toEqual(
        [],
      );

      await db.predictRegtree({ model: 'large', intable: 'concrete', outtable: 'fitted' });
      const error = await selectValue(
        db,
        'SELECT avg(abs(class - compressive_strength)) FROM fitted JOIN concrete USING (id)',
      );
      expect(Number(await fact(page, 'Mean absolute error'))).toBeCloseTo(error, 4);
      expect(await page.locator('.plot circle').count()).toBeGreaterThan(50);
    });

    test('clusters show their sizes, and their means beside those of all rows', async () => {
      const incolumn = 'body_mass_g; island';
      await db.kmeans({
        model: 'k',
        intable: 'penguins',
        id: 'id',
        outtable: 'members',
        incolumn,
        coldefrole: 'ignore',
        statistics: 'values',
      });
      const page = await openReport({ model: 'k' });
      const own = 'FROM members JOIN penguins USING (id) WHERE cluster_id = 1 AND body_mass_g IS NOT NULL';
      const [[size, mean]] = await select(db, `SELECT count(*), round(avg(body_mass_g)) ${own}`);
      expect((await cellsOf(page, '.scroll tbody tr'))[0].slice(0, 2)).toEqual(['Cluster 1', String(size)]);
      const [island, mass] = await cellsOf(page, '.profiles > div:first-child tbody tr');
      expect(mass.slice(0, 3)).toEqual(['body_mass_g', mean.toLocaleString('en'), '4,202']);
      expect(island[0]).toMatch(/^island is /);
    });

    test.for([
      [{ model: 'deep', testtable: 'concrete' }, '.rules ul'],
      [{ model: 'wordy_tree', testtable: 'wordy' }, '.rules ul, .matrix tbody th'],
      [{ model: 'flock' }, '.profiles tbody th'],
      [{ model: 'wordy_clusters' }, '.profiles tbody th'],
    ])('%j fits a phone, with room for its words', async ([keys, texts]) => {
      const page = await openReport(keys, PHONE);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
      const widths = await page.$$eval(texts, (found) => found.map(({ offsetWidth }) => offsetWidth));
      expect(widths.length).toBeGreaterThan(3);
      expect(Math.min(...widths)).toBeGreaterThan(90);
    });

    test('the labels of a plot keep their size on a phone', async () => {
      const page = await openDeepTree(PHONE);
      expect((await boxOf(page, '.plot text')).height).toBeGreaterThanOrEqual(12);
    });

    test('a dark screen gets dark cards and light text, and paper gets the whole tree on white', async () => {
      const page = await openDeepTree({ colorScheme: 'dark', viewport: { width: 700, height: 900 } });
      const redOf = (selector, property) =>
        page.$eval(selector, (found, name) => Number(/\d+/.exec(getComputedStyle(found)[name])), property);
      expect(await redOf('body', 'backgroundColor')).toBeLessThan(40);
      expect(await redOf('.cards rect', 'fill')).toBeLessThan(40);
      expect(await redOf('.cards text', 'fill')).toBeGreaterThan(200);

      await page.click('text=Unfold all');
      for (let step = 0; step < 3; step++) await page.click('text=Zoom in');
      await page.emulateMedia({ media: 'print' });
      expect(await redOf('body', 'backgroundColor')).toBe(255);
      const [frame, cards] = [await boxOf(page, '.frame'), await boxOf(page, '.cards')];
      expect(cards.x + cards.width).toBeLessThanOrEqual(700);
      expect(cards.height).toBeLessThanOrEqual(Math.min(frame.height, 800));
    });

    test('the wheel zooms about the pointer', async () => {
      const page = await openDeepTree();
      const [x, y] = middleOf(await boxOf(page, '[data-id="6"]'));
      await page.mouse.move(x, y);
      await page.keyboard.down('Control');
      for (const turn of [-100, -100, -100, 100, 100, 100, 100]) {
        const before = await page.getAttribute('.frame svg', 'width');
        await page.mouse.wheel(0, turn);
        await expect.poll(() => page.getAttribute('.frame svg', 'width')).not.toBe(before);
        const [nowX, nowY] = middleOf(await boxOf(page, '[data-id="6"]'));
        expect(Math.hypot(nowX - x, nowY - y)).toBeLessThan(4);
      }
    });

    test('a drag that starts on a card moves the tree, and folds nothing', async () => {
      const page = await openDeepTree();
      for (let step = 0; step < 2; step++) await page.click('text=Zoom in');
      const [x, y] = middleOf(await boxOf(page, '[data-id="5"]'));
      await page.mouse.move(x, y);
      await page.mouse.down();
      await page.mouse.move(x + 40, y + 30, { steps: 4 });
      await page.mouse.up();
      expect(await cardsShown(page)).toBe(15);
      const [nowX, nowY] = middleOf(await boxOf(page, '[data-id="5"]'));
      expect([nowX - x, nowY - y].map(Math.round)).toEqual([40, 30]);
    });

    test('a large tree fills the frame, and a click on it leads to a leaf, its rule and its row', async () => {
      const page = await openDeepTree();
      for (const button of ['Unfold all', 'Zoom in', 'Fit']) {
        await page.click(`button:text-is("${button}")`);
        if (button === 'Zoom in') continue;
        const [frame, cards] = [await boxOf(page, '.frame'), await boxOf(page, '.cards')];
        for (const side of ['width', 'height']) expect(cards[side] / frame[side]).toBeCloseTo(0.98, 1);
      }
      const id = await page.getAttribute('.cards > [aria-level="12"]', 'data-id');
      const card = `[data-id="${id}"]`;
      await page.mouse.click(...middleOf(await boxOf(page, card)));
      expect((await boxOf(page, card)).height).toBeGreaterThan(70);
      await page.evaluate(() => scrollBy(0, -200));
      const details = await boxOf(page, '.details');
      expect(details.y + details.height).toBeLessThanOrEqual(900);
      const conditions = await page.locator(`#rule-${id} li`).allTextContents();
      expect(conditions.length, 'eleven tests, merged by column').toBeLessThanOrEqual(8);
      expect(await page.textContent('.details')).toContain(`Rows where ${conditions.join('; ')}.`);

      await page.click('.details a');
      expect(await page.getAttribute('tr:target', 'id')).toBe(`rule-${id}`);
      await page.click('text=Top levels');
      await page.click(`#rule-${id} a`);
      expect(await page.getAttribute(':focus', 'data-id')).toBe(id);
      expect(Math.abs((await boxOf(page, card)).y - 450)).toBeLessThan(400);
    });

    test('long names that are alike stay apart, and inside their cards', async () => {
      const page = await openReport({ model: 'wordy_tree', testtable: 'wordy' });
      const distinct = async (selector) => new Set(await page.locator(selector).allTextContents()).size;
      expect(await distinct('.cards [data-input] text:first-of-type')).toBe(2);
      expect([await distinct('.legend li'), await distinct('.matrix tbody th')]).toEqual([3, 3]);
      const widths = await page.$$eval('.cards > g', (cards) => cards.map((card) => card.getBBox().width));
      expect(Math.max(...widths)).toBeLessThanOrEqual(236 + 8);
    });

    test('values and names stay text', async () => {
      await createTable(db, 'odd', 'id INTEGER, "<b>x" TEXT, y TEXT', numbered(HOSTILE.map((text) => [text, text])));
      await db.dectree({ model: '"<i>m"', intable: 'odd', id: 'id', target: 'y', minsplit: 2 });
      const page = await openReport({ model: '"<i>m"', testtable: 'odd' });
      expect(await page.title()).toBe('<i>m');
      expect(await page.locator('img, b, i').count()).toBe(0);
      expect(await page.locator('script').count()).toBe(1);
      const predictions = (await cellsOf(page, '.rules tbody tr')).map(([, prediction]) => prediction);
      expect(predictions.sort()).toEqual(HOSTILE.map((text) => `${text} 100%`).sort());
    });
  });
}
