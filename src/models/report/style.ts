export const STYLE = `
body { margin: 0 auto; padding: 28px 24px 48px; max-width: 1200px; color: #1b1f24; background: #fff; font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0; font-size: 28px; overflow-wrap: anywhere; }
h2 { margin: 36px 0 4px; font-size: 19px; }
h3 { margin: 0 0 6px; font-size: 15px; }
p { margin: 4px 0 12px; color: #57606a; overflow-wrap: anywhere; }
dl { display: flex; flex-wrap: wrap; gap: 10px; margin: 14px 0; }
dl div { padding: 8px 16px; border-radius: 8px; background: #f3f6f9; }
dt { color: #57606a; font-size: 12px; }
dd { margin: 0; font-size: 19px; font-weight: 600; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 10px; border-bottom: 1px solid #e3e7ec; text-align: left; font-weight: 400; overflow-wrap: anywhere; }
thead th { position: sticky; top: 0; background: #fff; color: #57606a; font-size: 12px; font-weight: 600; overflow-wrap: normal; }
.number { text-align: right; white-space: nowrap; }
.scroll { max-height: 560px; overflow: auto; }
.rules { width: 100%; }
.rules td:nth-child(2) { min-width: 11em; }
code { font: 13px ui-monospace, monospace; }
.track { position: relative; width: min(420px, 40vw); height: 12px; }
.track span { position: absolute; height: 100%; border-radius: 2px; }
.swatch { display: inline-block; width: 11px; height: 11px; margin-right: 6px; border-radius: 2px; }
.toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 8px; margin-bottom: 8px; }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px; margin: 0 auto 0 0; padding: 0; list-style: none; font-size: 14px; }
button { padding: 4px 12px; border: 1px solid #b6bec8; border-radius: 6px; background: #fff; color: inherit; font: inherit; font-size: 14px; cursor: pointer; }
button:hover { background: #f3f6f9; }
:focus-visible { outline: 2px solid #0072b2; outline-offset: 1px; }
.frame { max-height: 640px; overflow: auto; scroll-padding: 16px; border: 1px solid #e3e7ec; border-radius: 8px; cursor: grab; user-select: none; }
.frame svg { display: block; }
.cards > g { cursor: pointer; outline: none; }
.cards > g:focus > rect:first-of-type { stroke: #1b1f24; stroke-width: 3; }
.edges .taken { stroke: #1b1f24; }
.knob { fill: #fff; stroke: #57606a; }
.minus, .plus { stroke: #1b1f24; stroke-width: 1.5; }
[aria-expanded="true"] > .plus { display: none; }
.details { min-height: 1.5em; margin-top: 8px; color: inherit; font-size: 14px; }
.matrix td { min-width: 4em; border: 2px solid #fff; }
.matrix thead th:not(:first-child) { text-align: right; }
.plot { max-width: 100%; height: auto; }
.profiles { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 520px), 1fr)); gap: 16px; }
.profiles > div { padding: 12px 14px; border: 1px solid #e3e7ec; border-radius: 8px; }
.profiles table { width: 100%; }
.profiles .track { width: 150px; background: linear-gradient(#57606a, #57606a) center / 1px 100% no-repeat; }
@media print { button { display: none; } .frame, .scroll { max-height: none; } }
`;
