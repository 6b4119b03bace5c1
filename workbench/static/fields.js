// The input fields and their sliders. They are rebuilt only when the form changes, so that a field in use keeps its focus.

import { $, make } from "./dom.js";
import { change, endGesture, state } from "./state.js";

const GROUPS = { varied: "Variables", given: "Given", row: "From the catalogue", more: "More inputs" };
const TYPING_PAUSE_MS = 300; // a pause this long commits what has been typed
let built = "", groups = {}, controls = new Map();

// Return one field's element, and register its controls.
function build(field) {
  const { name, slider, unit, options, locked } = field;
  const set = (text, during) => change("values", { [name]: text }, during);
  const common = { id: `field-${name}`, "aria-label": name, "aria-describedby": `about-${name} error-${name}` };
  const own = { error: make("p", { class: "error", id: `error-${name}` }) };
  if (options.length && !locked) {
    own.box = make("select", { ...common, onchange: () => set(own.box.value) }, options.map((text) => new Option(text, text)));
  } else {
    const commit = () => {
      clearTimeout(own.typing);
      if (own.typing) set(own.box.value, `typing ${name}`);
      own.typing = null;
    };
    own.box = make("input", { ...common, type: "text", readonly: !!locked, placeholder: unit, spellcheck: "false" });
    own.box.oninput = () => (clearTimeout(own.typing), (own.typing = setTimeout(commit, TYPING_PAUSE_MS)));
    own.box.onchange = own.box.onblur = () => (commit(), endGesture());
    own.commit = commit;
  }
  if (slider) {
    const range = { min: slider.low, max: slider.high, step: slider.step };
    own.slider = make("input", { type: "range", ...range, "aria-label": `${name} slider`, onchange: endGesture });
    own.slider.oninput = () => {
      own.box.value = `${+(+own.slider.value).toPrecision(12)} ${unit}`.trim();
      set(own.box.value, `sliding ${name}`);
    };
    own.track = make("div", { class: "track" });
  }
  own.typed = make("p", { class: "warning typed", id: `typed-${name}` });
  controls.set(name, own);
  const about = [field.description, locked].filter(Boolean).join("; ");
  return make("div", { class: "field" },
    make("label", { for: common.id }, name), own.box,
    slider && make("div", { class: "slider" }, own.track, own.slider),
    make("small", { id: `about-${name}` }, about), own.typed, own.error);
}

// Bring the fields up to date. `values` are the computed ones, for inputs that a formula or a scenario sets.
export function showFields(fields, values = {}) {
  for (const field of fields) if (field.group === "varied" || groups[field.name] === "varied") delete groups[field.name];
  for (const field of fields) groups[field.name] ??= field.group; // an input that gets a value stays where it is
  const form = JSON.stringify(fields.map((f) => [f.name, groups[f.name], f.slider, f.unit, f.options, f.locked]));
  if (form !== built) rebuild(fields, form);
  for (const field of fields) {
    const { box, slider, typing, typed } = controls.get(field.name);
    const text = field.locked ? values[field.name] ?? field.text : state.now.edits.values[field.name] ?? field.text;
    if (!box.options) box.placeholder = text ? field.unit : field.text || field.unit; // an emptied box shows the value that applies
    showOverride(typed, field);
    if (box.options && ![...box.options].some((option) => option.value === text)) box.prepend(new Option(text, text));
    if (!typing && box.value !== text) box.value = text;
    if (slider && field.number != null) slider.value = field.number;
    slider?.setAttribute("aria-valuetext", text);
  }
}

// Mark a value that is typed over a catalogue's, whichever row is picked, and offer to take it back.
function showOverride(line, { name, replaces }) {
  const text = replaces == null ? "" : `Typed, in place of the catalogue's${replaces && ` ${replaces}`}. `;
  if ((line.firstChild?.textContent ?? "") === text) return;
  const back = make("button", { "aria-label": `Use the catalogue's ${name}`, onclick: () => change("values", { [name]: null }) }, "Use that");
  line.replaceChildren(...(text ? [text, back] : []));
  if (text) line.closest("details").open = true;
}

function rebuild(fields, form) {
  const focused = document.activeElement?.getAttribute("aria-label");
  const open = [...$("#inputs").children].filter((group) => group.open).map((group) => group.dataset.group);
  const shown = built ? open : ["varied", "given"];
  [built, controls] = [form, new Map()];
  $("#inputs").replaceChildren(...Object.entries(GROUPS).map(([group, title]) => {
    const own = fields.filter((field) => groups[field.name] === group);
    const properties = { "data-group": group, open: shown.includes(group), hidden: !own.length };
    return make("details", properties, make("summary", {}, title), own.map(build));
  }));
  if (focused) $(`#inputs [aria-label="${CSS.escape(focused)}"]`)?.focus();
}

export const forgetFields = () => ([built, groups] = ["", {}]);

export const commitFields = () => controls.forEach((own) => own.commit?.());

// Show an error beside one field, and clear those of the others.
export function showFieldError(name, message = "") {
  for (const [other, { box, error }] of controls) {
    error.textContent = other === name ? message : "";
    box.setAttribute("aria-invalid", other === name);
    if (other === name) box.closest("details").open = true;
  }
}

// Colour each slider's track where the design is feasible. Without intervals, dim the old ones.
export function showFeasibleIntervals(intervals) {
  for (const [name, { track }] of controls) {
    track?.classList.toggle("old", !intervals?.[name]);
    if (!intervals?.[name]) continue;
    track?.replaceChildren(...intervals[name].map(([from, to]) => {
      const passing = make("i");
      Object.assign(passing.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
      return passing;
    }));
  }
}
