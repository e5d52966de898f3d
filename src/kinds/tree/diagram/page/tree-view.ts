// Runs in the browser, as the text of a script element, so it imports nothing but types.
import type { layOut } from '../layout.js';

const CARDS_AT_FIRST = 15;
const ZOOM_STEP = 1.25;
const MOST_ZOOM = 3;
const LEAST_OPENING_ZOOM = 0.8;
/** Below this no text can be read, so the drawing becomes an overview: bars alone, stretched to the frame's width. */
const OVERVIEW_ZOOM = 0.4;
/** In pixels. Paper is sharper than a screen, so its text can be smaller. */
const PAPER = { width: 700, height: 720, overviewZoom: 0.25 };
/** A press that moves further than this many pixels is a drag, and no click. */
const DRAG_DISTANCE = 4;
const TEXT_MARGIN = 20;

interface TreeItem {
  readonly card: SVGGElement;
  readonly edge: SVGPathElement;
  readonly parent?: TreeItem;
  readonly children: TreeItem[];
  open: boolean;
}

/** A place in the window, as an event gives it. */
interface ScreenPoint {
  readonly clientX: number;
  readonly clientY: number;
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
    this.svg.style.setProperty('--card-height', `${size.height}px`);
    const edges = this.svg.querySelectorAll<SVGPathElement>('.edges > path');
    const path: TreeItem[] = [];
    for (const [at, card] of this.svg.querySelectorAll<SVGGElement>('.cards > g').entries()) {
      path.length = Number(card.getAttribute('aria-level')) - 1;
      const item = { card, edge: edges[at], parent: path.at(-1), children: [], open: false };
      item.parent?.children.push(item);
      path.push(item);
      this.items.push(item);
    }
    this.squeezeLongLines();
    for (const item of this.items) if (item.children.length > 0) this.addKnob(item);
    this.current = this.items[0];
    this.listenToControls();
    this.listenToPointer();
    this.listenToPage();
    this.openTop();
    this.current.card.setAttribute('tabindex', '0');
  }

  /** Only the browser knows how wide its font is. */
  private squeezeLongLines(): void {
    const room = this.size.width - TEXT_MARGIN;
    const long = [...this.svg.querySelectorAll('text')].filter((text) => text.getComputedTextLength() > room);
    for (const text of long) setAttributes(text, { textLength: room, lengthAdjust: 'spacingAndGlyphs' });
  }

  private addKnob({ card }: TreeItem): void {
    const part = (name: string, attributes: Record<string, string | number>): void =>
      setAttributes(card.appendChild(document.createElementNS(this.svg.namespaceURI, name)), attributes);
    const [x, y] = [this.size.width, this.size.height / 2];
    part('circle', { class: 'knob', cx: x, cy: y, r: 8 });
    part('path', { class: 'minus', d: `M${x - 4} ${y}h8` });
    part('path', { class: 'plus', d: `M${x} ${y - 4}v8` });
  }

  private listenToControls(): void {
    const actions: Record<string, () => void> = {
      in: () => this.zoomTo(this.zoom * ZOOM_STEP, this.middleOfView()),
      out: () => this.zoomTo(this.zoom / ZOOM_STEP, this.middleOfView()),
      fit: () => this.fit(),
      all: () => this.openOnly(() => true, 0),
      top: () => this.openTop(),
    };
    for (const button of this.section.querySelectorAll('button')) {
      button.addEventListener('click', actions[String(button.dataset.action)]);
    }
    const zoomBy = (factor: number) => (): void => this.zoomTo(this.zoom * factor, middleOf(this.current.card));
    const keys = { '+': zoomBy(ZOOM_STEP), '=': zoomBy(ZOOM_STEP), '-': zoomBy(1 / ZOOM_STEP), 0: actions.fit };
    this.frame.addEventListener('keydown', (event) => {
      const action = keys[event.key as keyof typeof keys] ?? this.move(event.key);
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
  }

  private listenToPointer(): void {
    const { frame } = this;
    let press: (ScreenPoint & { left: number; top: number; isDrag: boolean }) | undefined;
    frame.addEventListener('pointerdown', ({ clientX, clientY, pointerType }) => {
      // A finger scrolls the frame by itself, and so does its scrollbar.
      const { left, top } = frame.getBoundingClientRect();
      const isOnScrollbar = clientX > left + frame.clientWidth || clientY > top + frame.clientHeight;
      const mayDrag = pointerType === 'mouse' && !isOnScrollbar;
      press = mayDrag ? { clientX, clientY, left: frame.scrollLeft, top: frame.scrollTop, isDrag: false } : undefined;
    });
    frame.addEventListener('pointermove', ({ buttons, clientX, clientY, pointerId }) => {
      if (!press || buttons !== 1) return;
      const [across, down] = [clientX - press.clientX, clientY - press.clientY];
      press.isDrag ||= Math.hypot(across, down) > DRAG_DISTANCE;
      if (!press.isDrag) return;
      frame.setPointerCapture(pointerId);
      frame.scrollTo(press.left - across, press.top - down);
    });
    frame.addEventListener('click', (event) => {
      const wasDrag = press?.isDrag;
      press = undefined;
      if (wasDrag) return;
      if (this.zoom < OVERVIEW_ZOOM) return this.readAt(event);
      const item = this.shown.find(({ card }) => card.contains(event.target as Node));
      if (item) this.toggle(item, !item.open);
    });
    frame.addEventListener('wheel', (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      // A pinch on a touchpad comes as many small turns.
      this.zoomTo(this.zoom * ZOOM_STEP ** -Math.max(-1, Math.min(1, event.deltaY / 30)), event);
    });
  }

  private listenToPage(): void {
    addEventListener('beforeprint', () => this.showAsOverview(this.zoomToFit(PAPER) < PAPER.overviewZoom));
    addEventListener('afterprint', () => this.resize());
    document.addEventListener('click', (event) => {
      const id = (event.target as HTMLElement).dataset.node;
      const item = id && this.items.find(({ card }) => card.dataset.id === id);
      if (!item) return;
      event.preventDefault();
      for (let step = item.parent; step; step = step.parent) step.open = true;
      this.draw();
      this.frame.scrollIntoView({ block: 'center' });
      this.read(item);
    });
  }

  /** Leaves the overview for the card nearest to a point. */
  private readAt({ clientX, clientY }: ScreenPoint): void {
    const distances = this.shown.map(({ card }) => {
      const middle = middleOf(card);
      return Math.hypot((middle.clientX - clientX) / 8, middle.clientY - clientY);
    });
    this.read(this.shown[distances.indexOf(Math.min(...distances))]);
  }

  /** Brings a card to the middle of the frame, at a size that can be read. */
  private read(item: TreeItem): void {
    this.startOver(Math.max(this.zoom, 1));
    const [card, frame] = [middleOf(item.card), middleOf(this.frame)];
    this.frame.scrollBy(card.clientX - frame.clientX, card.clientY - frame.clientY);
    this.select(item);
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
    const before = middleOf(item.card);
    item.open = open && item.children.length > 0;
    this.draw();
    const after = middleOf(item.card);
    this.pan(after.clientX - before.clientX, after.clientY - before.clientY);
    if (item.open) for (const child of item.children) reveal(child);
    this.select(item);
  }

  /** Opens as many whole levels as are easy to take in. */
  private openTop(): void {
    const levelOf = ({ card }: TreeItem): number => Number(card.getAttribute('aria-level'));
    const firstHidden = this.items.map(levelOf).sort((a, b) => a - b)[CARDS_AT_FIRST] ?? Number.POSITIVE_INFINITY;
    this.openOnly((item) => levelOf(item) < firstHidden - 1, LEAST_OPENING_ZOOM);
  }

  private openOnly(isOpen: (item: TreeItem) => boolean, leastZoom: number): void {
    for (const item of this.items) item.open = item.children.length > 0 && isOpen(item);
    this.draw();
    this.fit(leastZoom);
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
    this.svg.style.setProperty('--full-width', `${width}px`);
    this.resize();
  }

  private select(item: TreeItem, focus = true): void {
    this.current.card.removeAttribute('tabindex');
    this.current = item;
    item.card.setAttribute('tabindex', '0');
    for (const edge of this.svg.querySelectorAll('.taken')) edge.classList.remove('taken');
    const path: TreeItem[] = [];
    for (let step = item; step.parent; step = step.parent) path.unshift(step);
    for (const { edge } of path) edge.classList.add('taken');
    this.explain(item, path);
    if (!focus) return;
    item.card.focus({ preventScroll: true });
    reveal(item);
  }

  private explain({ card }: TreeItem, path: readonly TreeItem[]): void {
    const { id, summary } = card.dataset;
    const phrases = new Map(path.map(({ card: { dataset } }) => [dataset.input, dataset.phrase]));
    const rule = path.length > 0 ? `Rows where ${[...phrases.values()].join('; and ')}.` : 'It has all the rows.';
    const title = Object.assign(document.createElement('strong'), { textContent: `Node ${id}: ${summary}. ` });
    const link = Object.assign(document.createElement('a'), { href: `#rule-${id}`, textContent: 'Show in the rules' });
    const details = this.section.querySelector('.details') as HTMLElement;
    details.replaceChildren(title, rule, ...(document.getElementById(`rule-${id}`) ? [link] : []));
  }

  private zoomToFit(room: { width: number; height: number }): number {
    const { width, height } = this.svg.viewBox.baseVal;
    return Math.min(1, room.width / width, room.height / height);
  }

  /** What the frame can show without scrollbars. */
  private room(): { width: number; height: number } {
    return { width: this.frame.offsetWidth - 4, height: Number.parseFloat(getComputedStyle(this.frame).maxHeight) - 4 };
  }

  private fit(leastZoom = 0): void {
    this.startOver(Math.max(leastZoom, this.zoomToFit(this.room())));
    const root = middleOf(this.items[0].card);
    this.frame.scrollTo(0, this.frame.scrollTop + root.clientY - middleOf(this.frame).clientY);
  }

  /** Sets the zoom, and drops the blank space that `pan` added. */
  private startOver(zoom: number): void {
    this.zoom = zoom;
    this.resize();
    (this.svg.parentElement as HTMLElement).style.padding = '';
  }

  /** What lies under `anchor` stays there. */
  private zoomTo(zoom: number, { clientX, clientY }: ScreenPoint): void {
    const least = Math.min(this.zoomToFit(this.room()), OVERVIEW_ZOOM);
    if (zoom <= least) {
      this.startOver(least);
      return;
    }
    const before = this.svg.getBoundingClientRect();
    this.zoom = Math.min(MOST_ZOOM, zoom);
    this.resize();
    const after = this.svg.getBoundingClientRect();
    this.pan(
      after.left + ((clientX - before.left) * after.width) / before.width - clientX,
      after.top + ((clientY - before.top) * after.height) / before.height - clientY,
    );
  }

  /** The middle of the part of the drawing that is in the frame. */
  private middleOfView(): ScreenPoint {
    const [drawing, frame] = [this.svg.getBoundingClientRect(), this.frame.getBoundingClientRect()];
    return {
      clientX: (Math.max(drawing.left, frame.left) + Math.min(drawing.right, frame.right)) / 2,
      clientY: (Math.max(drawing.top, frame.top) + Math.min(drawing.bottom, frame.bottom)) / 2,
    };
  }

  /** Scrolls by just so much, and pads the drawing with blank space where it ends too soon for that. */
  private pan(across: number, down: number): void {
    const { frame, svg } = this;
    const { style } = svg.parentElement as HTMLElement;
    const { width, height } = svg.getBoundingClientRect();
    const left = frame.scrollLeft - (Number.parseFloat(style.paddingLeft) || 0) + across;
    const top = frame.scrollTop - (Number.parseFloat(style.paddingTop) || 0) + down;
    const beyond = (start: number, room: number, length: number): number => (start >= 1 ? start + room - length : 0);
    const gaps = [-top, beyond(left, frame.clientWidth, width), beyond(top, this.room().height + 4, height), -left];
    style.padding = gaps.map((gap) => `${Math.max(0, gap)}px`).join(' ');
    frame.scrollTo(left, top);
  }

  private resize(): void {
    const { width, height } = this.svg.viewBox.baseVal;
    const isOverview = this.zoom < OVERVIEW_ZOOM;
    const least = isOverview ? Math.min(width, this.room().width) : 0;
    setAttributes(this.svg, { width: Math.max(least, width * this.zoom), height: height * this.zoom });
    this.showAsOverview(isOverview);
  }

  private showAsOverview(isOverview: boolean): void {
    this.svg.classList.toggle('overview', isOverview);
    this.svg.setAttribute('preserveAspectRatio', isOverview ? 'none' : 'xMinYMin');
  }
}

function setAttributes(target: Element, attributes: Record<string, string | number>): void {
  for (const [key, value] of Object.entries(attributes)) target.setAttribute(key, String(value));
}

function middleOf(target: Element): ScreenPoint {
  const { left, top, width, height } = target.getBoundingClientRect();
  return { clientX: left + width / 2, clientY: top + height / 2 };
}

function reveal({ card }: TreeItem): void {
  card.scrollIntoView({ block: 'nearest', inline: 'nearest' });
}
