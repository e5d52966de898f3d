import { nodesOf, type Split, type TreeNode } from '../../../algorithms/tree/tree.js';
import { sum } from '../../../base/floats.js';
import { type Element, element, type MarkupAttributes } from '../../../base/markup.js';
import { COLOURS, figure, figureAmong, OTHER_COLOUR, percent } from '../../../models/report/html.js';
import type { TreeModel } from '../model.js';
import { layOut, type Placed } from './layout.js';

export const PADDING = 10;
const MOST_FORKS = 2500;

/** The side of a split by which a node is entered. */
export interface CardEntry {
  readonly split: Split;
  readonly left: boolean;
}

/** How cards look and are worded. The diagram itself adds the outcome, the size and the bar at the foot of each. */
export interface CardDesign {
  readonly size: { readonly width: number; readonly height: number };
  readonly palette: Readonly<Record<'paper' | 'panel' | 'ink' | 'muted' | 'line' | 'edge', string>>;
  shortClass(label: string): string;
  /** The test for entering a node: whole, and as it fits on the card. The root has no entry. */
  caption(node: TreeNode, entry?: CardEntry): { test: string; lines: Element[]; attributes?: MarkupAttributes };
}

/** A tree as a drawing, which stands on its own and which the report's page can fold. */
export class Diagram {
  /** The classes that have a colour of their own, as indexes: the heaviest, in their order. */
  readonly coloured: readonly number[];
  /** How many nodes are left out, below the smallest forks. */
  readonly omitted: number;
  private readonly forks: ReadonlySet<TreeNode>;
  private readonly range: readonly [number, number];
  private readonly bar: Readonly<Record<'x' | 'y' | 'width' | 'height', number>>;

  constructor(
    private readonly model: TreeModel,
    private readonly design: CardDesign,
  ) {
    this.bar = { x: PADDING, y: design.size.height - 14, width: design.size.width - 2 * PADDING, height: 7 };
    const nodes = nodesOf(model.root);
    const weights = model.root.classWeights ?? [];
    const heaviest = [...weights.keys()].sort((a, b) => weights[b] - weights[a]).slice(0, COLOURS.length);
    this.coloured = heaviest.sort((a, b) => a - b);
    const forks = nodes.filter(({ branch }) => branch).sort((a, b) => b.weight - a.weight);
    this.forks = new Set(forks.slice(0, MOST_FORKS));
    this.omitted = 2 * (forks.length - this.forks.size);
    const means = nodes.map(({ prediction }) => prediction).sort((a, b) => a - b);
    this.range = [means[0], means[means.length - 1]];
  }

  colourOf(classIndex: number): string {
    return COLOURS[this.coloured.indexOf(classIndex)] ?? OTHER_COLOUR;
  }

  outcome(
    { prediction, impurity, weight, classWeights }: TreeNode,
    shorten: (label: string) => string = String,
  ): string {
    const { classes, root } = this.model;
    if (classes && classWeights) return `${shorten(classes[prediction])} ${percent(classWeights[prediction] / weight)}`;
    return `${figureAmong(prediction, Math.sqrt(root.impurity))} ± ${figure(Math.sqrt(impurity), 2)}`;
  }

  svg(): Element {
    const { root, target } = this.model;
    const { size, palette } = this.design;
    const childrenOf = (node: TreeNode): TreeNode[] =>
      node.branch && this.forks.has(node) ? [node.branch.left, node.branch.right] : [];
    const { places, width, height } = layOut(root, childrenOf, size);
    const [edges, cards]: Element[][] = [[], []];
    const draw = (node: TreeNode, level: number, entry?: CardEntry): void => {
      const place = places.get(node) as Placed;
      edges.push(element('path', { d: place.edge, 'stroke-width': (1 + 9 * (node.weight / root.weight)).toFixed(1) }));
      cards.push(this.card(node, entry, place, level));
      for (const [side, child] of childrenOf(node).entries())
        draw(child, level + 1, node.branch && { split: node.branch.split, left: side === 0 });
    };
    draw(root, 1);
    const frame = { xmlns: 'http://www.w3.org/2000/svg', viewBox: `0 0 ${width} ${height}`, width, height };
    const font = { 'font-family': 'system-ui, sans-serif', 'font-size': 12, fill: palette.ink };
    return element('svg', { ...frame, ...font, role: 'tree', 'aria-label': `The tree for ${target.name}` }, [
      element('g', { class: 'edges', fill: 'none', stroke: palette.edge, 'aria-hidden': true }, edges),
      element('g', { class: 'cards' }, cards),
    ]);
  }

  private card(node: TreeNode, entry: CardEntry | undefined, { x, y }: Placed, level: number): Element {
    const { size: card, palette, shortClass, caption } = this.design;
    const { test, lines, attributes } = caption(node, entry);
    const size = `${figure(node.weight)} ${node.weight === 1 ? 'row' : 'rows'}`;
    const summary = `${this.outcome(node)}, ${size}${node.branch && !this.forks.has(node) ? ', split further' : ''}`;
    const described = {
      role: 'treeitem',
      'aria-level': level,
      'data-id': node.id,
      'data-test': test,
      'data-summary': summary,
      ...attributes,
    };
    const baseline = this.bar.y - 8;
    const outline = node.branch
      ? { fill: palette.paper, stroke: palette.edge }
      : { fill: palette.panel, stroke: palette.muted };
    const right = { x: card.width - PADDING - 4, 'text-anchor': 'end', fill: palette.muted };
    return element('g', { transform: `translate(${x} ${y})`, ...described }, [
      element('title', {}, [`${test}: ${summary}`]),
      element('rect', { ...card, rx: 6, ...outline }),
      ...lines,
      element('text', { x: PADDING, y: baseline, 'font-weight': 600 }, [this.outcome(node, shortClass)]),
      element('text', { ...right, y: baseline, 'font-size': 11 }, [size]),
      ...(node.classWeights ? this.classBar(node.classWeights) : this.meanBar(node.prediction)),
    ]);
  }

  private classBar(weights: readonly number[]): Element[] {
    const { bar } = this;
    const whole = sum(weights);
    const own = this.coloured.map((k) => ({ share: weights[k] / whole, fill: this.colourOf(k) }));
    const parts = [...own, { share: 1 - sum(own.map(({ share }) => share)), fill: OTHER_COLOUR }];
    let before = 0;
    return parts
      .filter(({ share }) => share > 1e-6)
      .map(({ share, fill }) => {
        const x = (bar.x + before * bar.width).toFixed(1);
        before += share;
        return element('rect', { ...bar, x, width: (share * bar.width).toFixed(1), fill });
      });
  }

  /** The bar runs from the mean of all rows to the node's, on a track that spans the means of all nodes. */
  private meanBar(mean: number): Element[] {
    const {
      bar,
      range: [low, high],
      design: { palette },
    } = this;
    const xOf = (value: number): number =>
      bar.x + bar.width * (high > low ? (value / 2 - low / 2) / (high / 2 - low / 2) : 0.5);
    const [own, overall] = [xOf(mean), xOf(this.model.root.prediction)];
    const span = { x: Math.min(own, overall).toFixed(1), width: Math.abs(own - overall).toFixed(1) };
    return [
      element('rect', { ...bar, fill: palette.line }),
      element('rect', { ...bar, ...span, fill: COLOURS[own < overall ? 0 : 1] }),
      element('rect', {
        x: (overall - 0.5).toFixed(1),
        y: bar.y - 2,
        width: 1,
        height: bar.height + 4,
        fill: palette.ink,
      }),
    ];
  }
}
