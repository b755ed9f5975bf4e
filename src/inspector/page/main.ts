import { setChoices } from './converter.js';
import { byId, element } from './dom.js';
import { showEditor } from './editor.js';
import type { State } from './messages.js';
import { setDeclared } from './playground.js';
import { addTraces } from './traces.js';

const POLL_MS = 400;
const tabs = [...document.querySelectorAll<HTMLButtonElement>('nav button')];
let version = '';
let since = 0;
let drift = '';

for (const tab of tabs) {
  tab.onclick = () => {
    for (const each of tabs) {
      each.ariaCurrent = String(each === tab);
      byId(each.value).hidden = each !== tab;
    }
  };
}

function showBanner(id: 'error' | 'stand-ins', text = ''): void {
  byId(id).hidden = text === '';
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function showDrift(warnings: State['drift']): void {
  if (JSON.stringify(warnings) === drift) return;
  drift = JSON.stringify(warnings);
  byId('drift-count').textContent = warnings.length > 0 ? String(warnings.length) : '';
  const rows = warnings.map(({ field, source, kind, detail, count }) =>
    element('tr', '', ...[field, source, kind, detail, String(count)].map((text) => element('td', '', text))),
  );
  byId('no-drift').hidden = rows.length > 0;
  byId('drift-table').hidden = rows.length === 0;
  byId('warnings').replaceChildren(...rows);
}

async function refresh(): Promise<void> {
  const state: State = await (await fetch(`/_trestle/state?since=${since}`)).json();
  showBanner(
    'error',
    state.error && `${state.error}${state.version && '\n\nStill serving the last project that loaded.'}`,
  );
  showBanner('stand-ins', state.standIns);
  showDrift(state.drift);
  addTraces(state.traces);
  since = state.traces.at(-1)?.id ?? since;
  if (state.version === version || state.version === '') return;
  await Promise.all([setChoices(state.routes, state.fields), setDeclared()]);
  await showEditor(state.query);
  version = state.version;
}

for (;;) {
  await refresh().catch(() => showBanner('error', '"trestle dev" is not answering.'));
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}
