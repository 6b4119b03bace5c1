// The editors of the study's goals: its variables, objectives and constraints.

import { $, make, showMessage } from "./dom.js";
import { request, change, state } from "./state.js";

const SECTIONS = { variables: "Vary", objectives: "Optimise", constraints: "Limit" };
const KEYS = { min: "at least", max: "at most", step: "in steps of", target: "aim at" };
let built = "", known = { fields: [], values: {} };

// Return the row that edits one goal. `spec` is its text, or its table of texts, as in the study.
function editor(section, name, spec) {
  const set = (value) => change(section, { [name]: value });
  const box = (key) => {
    const input = make("input", { type: "text", placeholder: KEYS[key], "aria-label": `${SECTIONS[section]} ${name}: ${KEYS[key]}` });
    input.value = spec[key] ?? "";
    input.onchange = () => {
      const now = state.now.edits[section]?.[name] ?? spec; // its other box may have changed since this was built
      if (input.value !== (now[key] ?? "")) set({ ...now, [key]: input.value });
    };
    return input;
  };
  let controls;
  if (section === "objectives" && !spec.target) {
    const senses = [["min", "least"], ["max", "most"]].map(([value, text]) => new Option(text, value, false, value === spec));
    controls = [make("select", { "aria-label": `Optimise ${name}`, onchange: (event) => set(event.target.value) }, senses)];
  } else if (typeof spec === "string" || Object.keys(spec).some((key) => !(key in KEYS))) {
    controls = [make("span", { class: "muted" }, spec.catalogue ?? (section === "variables" ? "a list" : "turned off"))];
  } else {
    controls = (section === "objectives" ? ["target"] : ["min", "max", ...(spec.step ? ["step"] : [])]).map(box);
  }
  return make("div", { class: "goal-row", "data-name": `${section} ${name}` }, make("span", { class: "grow" }, name), controls,
    make("button", { "aria-label": `Remove ${name} from ${section}`, onclick: () => set(null) }, "×"), make("p", { class: "error" }));
}

// Add a goal. It starts from the current design, so that the study stays valid.
async function add(section, name) {
  if (section === "variables") return change(section, { [name]: rangeOf(name) });
  const { limit, error } = await request("new_limit", { name });
  if (section === "objectives") change(section, { [name]: limit?.min ? "max" : "min" });
  else if (error) showMessage(error);
  else change(section, { [name]: limit });
}

// Return the first range of a new variable: that of its slider, or else half to twice its value.
function rangeOf(name) {
  const { slider, number, unit } = known.fields.find((field) => field.name === name);
  const ends = slider ? [slider.low, slider.high] : number ? [number / 2, number * 2].sort((a, b) => a - b) : [0, 1];
  const [min, max] = ends.map((end) => `${+end.toPrecision(6)} ${unit}`.trim());
  return { min, max };
}

// Show the goals with this tab's edits. `latest` has the fields and values from which new goals can be chosen.
export function showGoals(goals, latest) {
  known = { ...known, ...latest };
  const free = known.fields.filter((f) => f.number != null && !f.locked && f.group !== "row").map(({ name }) => name);
  const offered = { variables: free, objectives: Object.keys(known.values), constraints: Object.keys(known.values) };
  const sections = Object.keys(SECTIONS).map((section) =>
    [section, Object.entries({ ...goals[section], ...state.now.edits[section] }).filter(([, spec]) => spec)]);
  const form = JSON.stringify([sections, offered]);
  if (form === built) return;
  built = form;
  const focused = document.activeElement?.getAttribute("aria-label");
  $("#goals").replaceChildren(...sections.map(([section, own]) => {
    const names = offered[section].filter((name) => !own.some(([other]) => other === name)).sort();
    const choice = make("select", { "aria-label": `To ${SECTIONS[section].toLowerCase()}` }, names.map((name) => new Option(name, name)));
    return make("div", {}, make("h3", {}, SECTIONS[section]), own.map(([name, spec]) => editor(section, name, spec)),
      make("div", { class: "goal-row" }, choice, make("button", { "aria-label": `Add to ${section}`, onclick: () => choice.value && add(section, choice.value) }, "Add")));
  }));
  if (focused) $(`#goals [aria-label="${CSS.escape(focused)}"]`)?.focus();
}

export const commitGoal = () => $("#goals input:focus")?.onchange();

// Show an error beside the goal at `place`, which is "section name". Return whether there is such a goal.
export function showGoalError(place, message = "") {
  const lines = [...document.querySelectorAll("#goals [data-name]")];
  for (const line of lines) line.querySelector(".error").textContent = line.dataset.name === place ? message : "";
  return lines.some((line) => line.dataset.name === place);
}
