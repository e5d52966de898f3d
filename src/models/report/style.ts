/** For the frame and the parts in this folder. A kind of model adds its own, and takes its colours from here. */
export const STYLE = `
:root { --paper: #fff; --panel: #f3f6f9; --ink: #1b1f24; --muted: #57606a; --line: #e3e7ec; --edge: #b6bec8; --accent: #0067a3; --caution: #fff3d1; }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --paper: #12161b; --panel: #1e252d; --ink: #e8edf2; --muted: #a3aebb; --line: #2c353f; --edge: #566270; --accent: #6cbdf0; --caution: #3d3110; }
}
body { margin: 0 auto; padding: 32px 24px 56px; max-width: 1200px; color: var(--ink); background: var(--paper); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 30px; line-height: 1.25; letter-spacing: -0.01em; }
h2 { margin: 44px 0 4px; font-size: 20px; }
h3 { margin: 0; font-size: 16px; }
p { margin: 4px 0 12px; max-width: 62em; color: var(--muted); }
a { color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
button { padding: 5px 12px; border: 1px solid var(--edge); border-radius: 6px; background: var(--paper); color: inherit; font: inherit; font-size: 14px; cursor: pointer; }
button:hover { background: var(--panel); }

.headline { margin: 20px 0; padding: 18px 22px; border-left: 4px solid var(--accent); border-radius: 4px 10px 10px 4px; background: var(--panel); }
.headline p { margin: 2px 0; }
.headline .measure { color: inherit; font-size: 19px; }
.measure strong { margin-right: 4px; color: var(--accent); font-size: 44px; line-height: 1.15; letter-spacing: -0.02em; }
.headline .caution { width: fit-content; margin-top: 10px; padding: 6px 12px; border-radius: 6px; background: var(--caution); color: inherit; font-size: 14px; }
dl { display: flex; flex-wrap: wrap; gap: 10px 36px; margin: 16px 0; }
dt { color: var(--muted); font-size: 13px; }
dd { margin: 0; font-size: 20px; font-weight: 600; }

table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 10px; border-bottom: 1px solid var(--line); text-align: left; font-weight: 400; }
tbody th:not(.number) { min-width: 7em; overflow-wrap: anywhere; }
thead th { color: var(--muted); font-size: 12px; font-weight: 600; }
.number { text-align: right; white-space: nowrap; }
.scroll { max-height: min(600px, 80vh); overflow: auto; scroll-padding-top: 40px; }
.scroll thead th { position: sticky; top: 0; z-index: 1; background: var(--paper); }
.track { position: relative; width: min(420px, 34vw); height: 12px; }
.track span { position: absolute; height: 100%; border-radius: 2px; }
.swatch { display: inline-block; width: 11px; height: 11px; margin-right: 6px; border-radius: 2px; }

.matrix td { min-width: 3em; border: 2px solid var(--paper); }
.matrix thead th { vertical-align: bottom; }
.matrix thead th:not(:first-child) { text-align: right; }
.matrix tbody th { position: sticky; left: 0; background: var(--paper); }
.matrix.wide thead th:not(:first-child) span { writing-mode: vertical-rl; rotate: 180deg; white-space: nowrap; }

.plot { max-width: 820px; margin: 0; color: var(--muted); font-size: 12px; }
.plot svg { display: block; width: calc(100% - var(--labels) - 20px); height: clamp(240px, 45vw, 380px); margin: 12px 20px 24px var(--labels); overflow: visible; }
.plot .up, .plot .across { font-weight: 600; }
.plot .across { margin-left: var(--labels); text-align: center; }
.curve, .second, .chance { stroke: var(--accent); stroke-width: 2.5; stroke-linecap: round; }
.second { stroke: #e69f00; }
.chance { stroke: var(--edge); stroke-width: 1.5; stroke-dasharray: 5 5; }
.panels { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(300px, 100%), 1fr)); gap: 24px 28px; }
.panels > div { display: flex; flex-direction: column; min-width: 0; break-inside: avoid; }
.panels p { flex: 1; font-size: 13px; }
.panels .plot svg { height: 220px; }
.panels .spare { display: none; }
.panels .track { width: 70px; }
.axes { fill: var(--muted); }
.axes line { stroke: var(--line); }
.axes .zero { stroke: var(--muted); }

@media screen and (max-width: 640px) {
  body { padding: 20px 14px 40px; }
  h1 { font-size: 24px; }
  .headline { padding: 14px; }
  .measure strong { display: block; }
  dl { gap: 10px 24px; }
  th, td { padding: 6px; }
  .track { width: 18vw; }
  .matrix td { min-width: 2em; }
  .axes .spare { display: none; }
}
@page { margin: 14mm; }
@media print {
  body { padding: 0; font-size: 13px; print-color-adjust: exact; }
  h2 { margin-top: 28px; }
  h2, h2 + p, h2 + p + dl { break-after: avoid; }
  p, tr, figure, dl, .matrix { break-inside: avoid; }
  table { font-size: 12px; }
  .scroll { max-height: none; overflow: visible; }
  .scroll thead th, .matrix tbody th { position: static; }
  .matrix { font-size: min(12px, 170px / var(--columns)); }
  .matrix th, .matrix td { min-width: 0; padding: 0.4em; font-size: inherit; }
}
`;
