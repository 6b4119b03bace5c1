// This tab's changes, with their history and the pinned designs. The browser keeps them over a reload.
// `now`, and each step and pin, is a version of the study's file with edits to it. `seen` is the version in the file.

const MOST_STEPS = 200;
const NAME = `synth ${location.pathname}`;
let gesture;

// A new tab takes over from one that was closed.
export let state = JSON.parse(sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME));
if (!sessionStorage.getItem(NAME) || sessionStorage.getItem(NAME) === localStorage.getItem(NAME)) localStorage.removeItem(NAME);

export const keep = () => sessionStorage.setItem(NAME, JSON.stringify(state));

export const isEdited = () => state.now.version !== state.seen || Object.values(state.now.edits).some((own) => Object.keys(own).length);

export function leave() {
  if (state && isEdited()) localStorage.setItem(NAME, JSON.stringify(state));
}

// To go back behind what someone else has saved would undo that unseen, so the history ends here.
export function begin({ key, version, edits }) {
  const same = state?.key === key;
  const pins = same ? state.pins.map((pin) => ({ ...pin, design: null })) : [];
  state = { key, seen: version, now: { version, edits: { values: {}, ...edits } }, past: [], future: [], pins, search: same ? state.search : null };
  keep();
}

export function saved(design, version) {
  state.seen = version;
  if (design === state.now) state.now = { version, edits: { values: {} } };
  endGesture();
  changed();
}

// Changes with the same `during`, such as those of one drag, are undone as one.
export function load(design, during) {
  if (!during || during !== gesture) state.past = [...state.past.slice(-MOST_STEPS), state.now];
  gesture = during;
  state.future = [];
  state.now = design;
  changed();
}

export function change(section, changes, during) {
  const { version, edits } = state.now;
  load({ version, edits: { ...edits, [section]: { ...edits[section], ...changes } } }, during);
}

export const endGesture = () => (gesture = undefined);

export function travel(from, to) {
  if (!state[from].length) return;
  state[to].push(state.now);
  state.now = state[from].pop();
  endGesture();
  changed();
}

function changed() {
  keep();
  document.dispatchEvent(new Event("edited"));
}

export async function ask(action, more = {}) {
  try {
    const body = JSON.stringify({ key: state?.key, seen: state?.seen, search: state?.search, ...state?.now, ...more });
    const response = await fetch(`api/${action}`, { method: "POST", body });
    if (response.ok) return await response.json();
    const fault = "This is a fault in synth, or in a machine file. The terminal has the details.";
    return { error: response.status === 500 ? fault : await response.text() };
  } catch {
    return { error: "synth does not answer. Is it still running in its terminal?" };
  }
}
