// Runs in the browser, as the text of a script element, so it imports nothing but types.
import type { layOut } from '../layout.js';

const CARDS_AT_FIRST = 15;
const ZOOM_STEP = 1.25;
const LEAST_ZOOM = 0.02;
const MOST_ZOOM = 3;

interface TreeItem {
  readonly card: SVGGElement;
  readonly edge: SVGPathElement;
  readonly parent?: TreeItem;
  readonly children: TreeItem[];
  open: boolean;
}

/** Makes the report's diagram fold, zoom and answer to the keys of an ARIA tree. */
export class TreeView {
  private readonly svg: SVGSVGElement;
  private readonly frame: HTMLElement;
  /** Parents first. */
  private readonly items: TreeItem[] = [];
  private shown: TreeItem[] = [];
  private current: TreeItem;
  private zoom = 1;

  constructor(
    private readonly section: HTMLElement,
    private readonly place: typeof layOut,
    private readonly size: { width: number; height: number },
  ) {
    this.frame = section.querySelector('.frame') as HTMLElement;
    this.svg = this.frame.querySelector('svg') as SVGSVGElement;
    const edges = this.svg.querySelectorAll<SVGPathElement>('.edges > path');
    const path: TreeItem[] = [];
    for (const [at, card] of this.svg.querySelectorAll<SVGGElement>('.cards > g').entries()) {
      path.length = Number(card.getAttribute('aria-level')) - 1;
      const item = { card, edge: edges[at], parent: path.at(-1), children: [], open: false };
      item.parent?.children.push(item);
      path.push(item);
      this.items.push(item);
    }
    for (const item of this.items) this.equip(item);
    this.current = this.items[0];
    this.listen();
    this.openTop();
    this.select(this.current, false);
  }

  private equip(item: TreeItem): void {
    item.card.addEventListener('click', () => this.toggle(item, !item.open));
    if (item.children.length === 0) return;
    const part = (name: string, attributes: Record<string, string | number>): void => {
      const made = item.card.appendChild(document.createElementNS(this.svg.namespaceURI, name));
      for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
    };
    const [x, y] = [this.size.width, this.size.height / 2];
    part('circle', { class: 'knob', cx: x, cy: y, r: 8 });
    part('path', { class: 'minus', d: `M${x - 4} ${y}h8` });
    part('path', { class: 'plus', d: `M${x} ${y - 4}v8` });
  }

  private listen(): void {
    const { frame } = this;
    const actions: Record<string, () => void> = {
      in: () => this.zoomTo(this.zoom * ZOOM_STEP),
      out: () => this.zoomTo(this.zoom / ZOOM_STEP),
      fit: () => this.fit(LEAST_ZOOM),
      all: () => this.openOnly(() => true),
      top: () => this.openTop(),
    };
    for (const button of this.section.querySelectorAll('button')) {
      button.addEventListener('click', actions[String(button.dataset.action)]);
    }
    frame.addEventListener('keydown', (event) => {
      const action =
        { '+': actions.in, '=': actions.in, '-': actions.out, 0: actions.fit }[event.key] ?? this.move(event.key);
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
    frame.addEventListener('wheel', (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomTo(this.zoom * ZOOM_STEP ** -Math.sign(event.deltaY));
    });
    frame.addEventListener('pointermove', ({ buttons, pointerType, movementX, movementY }) => {
      if (buttons === 1 && pointerType === 'mouse') frame.scrollBy(-movementX, -movementY);
    });
  }

  private move(key: string): (() => void) | undefined {
    const { current, shown } = this;
    const go = (item: TreeItem | undefined) => (): void => this.select(item ?? current);
    const flip = (): void => this.toggle(current, !current.open);
    const at = shown.indexOf(current);
    return {
      ArrowDown: go(shown[at + 1]),
      ArrowUp: go(shown[at - 1]),
      ArrowRight: current.open ? go(current.children[0]) : flip,
      ArrowLeft: current.open ? flip : go(current.parent),
      Home: go(shown[0]),
      End: go(shown.at(-1)),
      Enter: flip,
      ' ': flip,
    }[key];
  }

  private toggle(item: TreeItem, open: boolean): void {
    this.keepingInPlace(item, () => {
      item.open = open && item.children.length > 0;
      this.draw();
    });
    if (item.open) for (const child of item.children) reveal(child);
    this.select(item);
  }

  /** Opens as many whole levels as are easy to take in. */
  private openTop(): void {
    const levelOf = ({ card }: TreeItem): number => Number(card.getAttribute('aria-level'));
    const firstHidden = this.items.map(levelOf).sort((a, b) => a - b)[CARDS_AT_FIRST] ?? Number.POSITIVE_INFINITY;
    this.openOnly((item) => levelOf(item) < firstHidden - 1);
    this.fit(0.7);
  }

  private openOnly(isOpen: (item: TreeItem) => boolean): void {
    this.keepingInPlace(this.items[0], () => {
      for (const item of this.items) item.open = item.children.length > 0 && isOpen(item);
      this.draw();
    });
    if (!this.shown.includes(this.current)) this.select(this.items[0], false);
  }

  private draw(): void {
    const { places, width, height } = this.place(this.items[0], (item) => (item.open ? item.children : []), this.size);
    this.shown = this.items.filter((item) => places.has(item));
    for (const item of this.items) {
      const { card, edge } = item;
      const placed = places.get(item);
      for (const part of [card, edge]) part.style.display = placed ? '' : 'none';
      if (!placed) continue;
      card.setAttribute('transform', `translate(${placed.x} ${placed.y})`);
      edge.setAttribute('d', placed.edge);
      if (item.children.length > 0) card.setAttribute('aria-expanded', String(item.open));
    }
    this.svg.setAttribute('viewBox', `0 0 ${width} ${height}`);
    this.resize();
  }

  private select(item: TreeItem, focus = true): void {
    this.current.card.removeAttribute('tabindex');
    this.current = item;
    item.card.setAttribute('tabindex', '0');
    for (const edge of this.svg.querySelectorAll('.taken')) edge.classList.remove('taken');
    const tests: string[] = [];
    for (let step = item; step.parent; step = step.parent) {
      step.edge.classList.add('taken');
      tests.unshift(String(step.card.dataset.test));
    }
    const { id, summary } = item.card.dataset;
    (this.section.querySelector('.details') as HTMLElement).textContent =
      `Node ${id}: ${summary}. ${tests.length > 0 ? `Reached by ${tests.join('  →  ')}` : 'It has all the rows.'}`;
    if (!focus) return;
    item.card.focus({ preventScroll: true });
    reveal(item);
  }

  private fit(least: number): void {
    const { width, height } = this.svg.viewBox.baseVal;
    const room = {
      width: this.frame.offsetWidth - 4,
      height: Number.parseFloat(getComputedStyle(this.frame).maxHeight) - 4,
    };
    this.zoomTo(Math.max(least, Math.min(1, room.width / width, room.height / height)));
  }

  private zoomTo(zoom: number): void {
    this.keepingInPlace(this.current, () => {
      this.zoom = Math.min(MOST_ZOOM, Math.max(LEAST_ZOOM, zoom));
      this.resize();
    });
  }

  private resize(): void {
    const { width, height } = this.svg.viewBox.baseVal;
    this.svg.setAttribute('width', String(width * this.zoom));
    this.svg.setAttribute('height', String(height * this.zoom));
  }

  /** Scrolls so that a card stays where it was on the screen while the drawing changes. */
  private keepingInPlace({ card }: TreeItem, change: () => void): void {
    const before = card.getBoundingClientRect();
    change();
    const after = card.getBoundingClientRect();
    this.frame.scrollBy(after.left - before.left, after.top - before.top);
  }
}

function reveal({ card }: TreeItem): void {
  card.scrollIntoView({ block: 'nearest', inline: 'nearest' });
}
