// This tab's state, which the browser keeps over a reload, and the requests that send it to the server.
// A design is a version of the study's file with edits to it. `now` is the current design, `past` and `future` are
// those for undo and redo, and `pins` are kept for comparison. `seen` is the version that was last seen on disk.

const MOST_UNDO_STEPS = 200;
const STORAGE_KEY = `synth ${location.pathname}`;
let gesture; // the drag or the typing that is under way

// sessionStorage has this tab's state. A new tab takes over what a closed one has left in localStorage.
export let state = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? localStorage.getItem(STORAGE_KEY));
if (!sessionStorage.getItem(STORAGE_KEY) || sessionStorage.getItem(STORAGE_KEY) === localStorage.getItem(STORAGE_KEY)) localStorage.removeItem(STORAGE_KEY);

export const persist = () => sessionStorage.setItem(STORAGE_KEY, JSON.stringify(state));

export const isEdited = () => state.now.version !== state.seen || Object.values(state.now.edits).some((own) => Object.keys(own).length);

// Leave unsaved edits for the next tab.
export function handOver() {
  if (state && isEdited()) localStorage.setItem(STORAGE_KEY, JSON.stringify(state));
}

// Start on a version of the file. The history is cleared, as an undo would silently revert what someone else has saved.
export function begin({ key, version, edits }) {
  const same = state?.key === key;
  const pins = same ? state.pins.map((pin) => ({ ...pin, design: null })) : [];
  state = { key, seen: version, now: { version, edits: { values: {}, ...edits } }, past: [], future: [], pins, search: same ? state.search : null };
  persist();
}

// Note that `design` was written to the file as `version`.
export function markSaved(design, version) {
  state.seen = version;
  if (design === state.now) state.now = { version, edits: { values: {} } };
  endGesture();
  changed();
}

// Make a design the current one. Changes `during` one gesture, such as a drag, are undone together.
export function load(design, during) {
  if (!during || during !== gesture) state.past = [...state.past.slice(-MOST_UNDO_STEPS), state.now];
  gesture = during;
  state.future = [];
  state.now = design;
  changed();
}

// Edit entries of one section: "values", "variables", "objectives" or "constraints". null removes an entry.
export function change(section, changes, during) {
  const { version, edits } = state.now;
  load({ version, edits: { ...edits, [section]: { ...edits[section], ...changes } } }, during);
}

export const endGesture = () => (gesture = undefined);

// Undo or redo: move one design between the stacks "past" and "future".
export function stepHistory(from, to) {
  if (!state[from].length) return;
  state[to].push(state.now);
  state.now = state[from].pop();
  endGesture();
  changed();
}

function changed() {
  persist();
  document.dispatchEvent(new Event("edited"));
}

// Send an action with the current design to the server. Any failure comes back as { error }.
export async function request(action, more = {}) {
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
