export const TREE_STYLE = `
html { scroll-padding-bottom: 120px; }
.toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 8px 6px; margin-bottom: 8px; }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px; margin: 0 auto 0 0; padding: 0; list-style: none; font-size: 14px; }
.frame { max-height: min(720px, 76vh); overflow: auto; scroll-padding: 16px; border: 1px solid var(--line); border-radius: 10px 10px 0 0; cursor: grab; user-select: none; }
.canvas { width: max-content; }
.frame svg { display: block; }
.cards > g { cursor: pointer; outline: none; }
.tree:has(.details strong) [tabindex] > rect:first-of-type { stroke: var(--accent); stroke-width: 2; }
.tree .frame .cards > g:focus-visible > rect:first-of-type { stroke: var(--accent); stroke-width: 4; }
.edges .taken { stroke: var(--accent); }
.knob { fill: var(--paper); stroke: var(--muted); }
.minus, .plus { stroke: var(--ink); stroke-width: 1.5; }
[aria-expanded="true"] > .plus { display: none; }

.overview, .overview .cards > g { cursor: zoom-in; }
.overview .cards > g > :is(text, circle, path) { display: none; }
.overview .cards > g > rect:first-of-type { stroke: none; }
.overview .cards > g > rect ~ rect { y: 0; height: var(--card-height); }
.overview .edges path { stroke-width: 1; vector-effect: non-scaling-stroke; }
.overview .edges .taken { stroke-width: 2; }

.details { max-width: none; max-height: 30vh; margin: -1px 0 0; padding: 10px 14px; overflow: auto; border: 1px solid var(--line); border-radius: 0 0 10px 10px; background: var(--panel); color: inherit; font-size: 14px; }
.details:has(strong) { position: sticky; bottom: 0; }
.details strong { display: block; }
.details a { margin-left: 8px; white-space: nowrap; }

.rules { width: 100%; }
.rules tbody tr > * { vertical-align: top; }
.rules td:nth-child(2) { min-width: 11em; max-width: 20em; }
.rules td:last-child { width: 62%; }
.rules ul { margin: 0; padding: 0; list-style: none; overflow-wrap: anywhere; }
.rules .and { color: var(--muted); }
.rules tr:target { background: var(--caution); }

@media screen and (max-width: 640px) {
  .legend { width: 100%; }
  .toolbar button { flex: auto; padding: 8px 2px; font-size: 12px; }
  .rules thead { display: none; }
  .rules tr { display: grid; grid-template-columns: minmax(0, 1fr) auto auto; gap: 4px 10px; padding: 10px 4px; border-bottom: 1px solid var(--line); }
  .rules tr > * { padding: 0; border: 0; }
  .rules th { order: 1; }
  .rules th a::before { content: "Node "; }
  .rules td:nth-child(2) { min-width: 0; font-weight: 600; }
  .rules td:nth-child(3)::before { content: "Rows: "; color: var(--muted); }
  .rules td:last-child { order: 2; width: auto; grid-column: 1 / -1; }
}
@media print {
  .toolbar button, .details { display: none; }
  .tree { break-inside: avoid; }
  .frame { max-height: none; overflow: visible; border: 0; }
  .canvas { width: auto; padding: 0 !important; }
  .frame svg { width: 100%; max-width: var(--full-width); height: auto; max-height: 190mm; }
  .frame .overview { height: 130mm; }
  .rules a { color: inherit; text-decoration: none; }
}
`;
