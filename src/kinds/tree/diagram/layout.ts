export interface Placed {
  /** In pixels, of the card's top left corner. */
  readonly x: number;
  readonly y: number;
  /** The path of the line from its parent. */
  readonly edge: string;
}

export interface DiagramLayout<Node> {
  readonly places: ReadonlyMap<Node, Placed>;
  readonly width: number;
  readonly height: number;
}

/**
 * Lays a tree out from left to right: a row for each leaf, and a parent midway between its children, but at most
 * two rows below the first, so that a large tree has no screens of empty space.
 * The report's page runs this same function as text, so it must refer to nothing outside itself.
 */
export function layOut<Node>(
  root: Node,
  childrenOf: (node: Node) => readonly Node[],
  card: { readonly width: number; readonly height: number },
): DiagramLayout<Node> {
  const [margin, across, down] = [16, 44, 10];
  const pitch = card.height + down;
  const places = new Map<Node, Placed>();
  let [rows, width] = [0, 0];
  const place = (node: Node, x: number): number => {
    const children = childrenOf(node);
    const [from, to] = [x + card.width, x + card.width + across];
    const ys = children.map((child) => place(child, to));
    const y = ys.length > 0 ? Math.min((ys[0] + ys[ys.length - 1]) / 2, ys[0] + 2 * pitch) : margin + rows++ * pitch;
    for (const [at, child] of children.entries()) {
      const [start, end, bend] = [y + card.height / 2, ys[at] + card.height / 2, from + across / 2];
      places.set(child, { x: to, y: ys[at], edge: `M${from} ${start}C${bend} ${start} ${bend} ${end} ${to} ${end}` });
    }
    places.set(node, { x, y, edge: '' });
    width = Math.max(width, from + 2 * margin);
    return y;
  };
  place(root, margin);
  return { places, width, height: 2 * margin + rows * pitch - down };
}
