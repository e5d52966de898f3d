export const KMEANS_STYLE = `
.profiles { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 520px), 1fr)); gap: 16px; }
.profiles > div { min-width: 0; padding: 14px 16px; border: 1px solid var(--line); border-radius: 10px; break-inside: avoid; }
.profiles p { margin: 2px 0 6px; font-size: 14px; }
.profiles table { width: 100%; }
.profiles tbody tr:last-child > * { border-bottom: 0; }
.profiles .label { display: inline-block; width: max-content; max-width: min(9em, 100%); white-space: normal; }
.profiles .unknown { color: var(--muted); font-size: 12px; }
.profiles .track { width: 120px; background: linear-gradient(var(--muted), var(--muted)) center / 1px 100% no-repeat; }
@media screen and (max-width: 640px) {
  .profiles tr { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr) 72px 38px; align-items: center; gap: 0 6px; padding: 6px 0; border-top: 1px solid var(--line); }
  .profiles tr > * { padding: 0; border: 0; }
  .profiles td.number { white-space: normal; }
  .profiles tbody th { grid-column: 1 / -1; font-weight: 600; }
  .profiles thead tr { border: 0; }
  .profiles thead th:first-child { position: absolute; clip-path: inset(50%); }
  .profiles .track { width: 100%; }
}
`;
