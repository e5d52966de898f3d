// How well a classifier's probabilities rank the rows, and how far they can be taken at their word.
import type { Element } from '../../base/markup.js';
import { calibration, flagged, thinned } from '../../base/score-curve.js';
import type { ClassTally } from '../judging/tallies.js';
import { clipped, decimals, facts, section } from './html.js';
import { dots, lineThrough, type PlotAxis, type PlotPoint, panels, plot } from './plot.js';

const MOST_POINTS = 150;
const CALIBRATION_GROUPS = 10;
/** The lift of a handful of rows is mostly chance. */
const LIFT_STEPS = 20;

const inPercent = (title: string): PlotAxis => ({ title: `${title} (%)`, range: [0, 100] });
const DIAGONAL: PlotPoint[] = [
  [0, 0],
  [100, 100],
];

/** Nothing, unless the test rows have both that class and others. */
export function curveSections(label: string, tally: ClassTally): Element[] {
  const { positives, negatives } = tally.curve;
  if (positives === 0 || negatives === 0) return [];
  const name = clipped(label, 30);
  const all = positives + negatives;
  const points = tally.curve.points();
  const roc = thinned(points, MOST_POINTS).map(
    ({ falsePositives, truePositives }): PlotPoint => [
      (100 * falsePositives) / negatives,
      (100 * truePositives) / positives,
    ],
  );
  const lift = thinned(points, LIFT_STEPS).map(
    (point): PlotPoint => [(100 * flagged(point)) / all, point.truePositives / flagged(point) / (positives / all)],
  );
  const calibrated = calibration(points, CALIBRATION_GROUPS).map(
    ({ meanScore, positiveShare }): PlotPoint => [100 * meanScore, 100 * positiveShare],
  );
  const { AUC, PRAUC, LOGLOSS } = tally.measures();
  const liftAxis = { title: 'Lift', range: [0, 1.1 * Math.max(...lift.map(([, times]) => times))] } as const;
  const plots = panels(
    [
      'ROC curve',
      `How many of the ${name} rows are found, against the false alarms that it takes. The dashed line is guessing.`,
      plot('ROC curve', inPercent('False positives'), inPercent('True positives'), (at) => [
        lineThrough(at, DIAGONAL, 'chance'),
        lineThrough(at, [[0, 0], ...roc]),
      ]),
    ],
    [
      'Lift',
      `How many times as common ${name} is among the rows with the highest scores as among all rows.`,
      plot('Lift', inPercent('Rows taken'), liftAxis, (at) => [
        lineThrough(
          at,
          [
            [0, 1],
            [100, 1],
          ],
          'chance',
        ),
        lineThrough(at, lift),
        ...dots(at, lift),
      ]),
    ],
    [
      'Calibration',
      'Each dot is a group of rows with like scores. On the dashed line, a probability means what it says.',
      plot('Calibration', inPercent('Predicted'), inPercent('Actual'), (at) => [
        lineThrough(at, DIAGONAL, 'chance'),
        lineThrough(at, calibrated),
        ...dots(at, calibrated),
      ]),
    ],
  );
  const measures = facts({
    AUC: decimals(AUC, 3),
    'Average precision': decimals(PRAUC, 3),
    'Log loss': decimals(LOGLOSS, 3),
  });
  const explanation = `How well the probability of ${name} sets those rows apart from the others. Guessing has an AUC of 0.5 and an average precision of ${decimals(positives / all, 3)}.`;
  return [section('Probabilities', explanation, measures, plots)];
}
