// Shows a design's verdict, outputs, limits and parts list, and the table that compares the pinned designs.

import { $, make, row } from "./dom.js";
import { showDrawing } from "./drawing.js";
import { showCurves } from "./plots.js";
import { persist, load, state } from "./state.js";

let current = null; // the results that are shown, or null if they are stale

const list = (title, lines, kind = "") =>
  lines.length ? [make("h3", {}, title), make("ul", { class: kind }, lines.map((line) => make("li", {}, line)))] : [];

const pairs = (rows, kind = "") => rows.map(({ name, value, note }) =>
  make("div", { title: note, class: kind }, make("dt", {}, name), make("dd", {}, value)));

function banner(kind, word, text) {
  $("#banner").className = kind;
  $("#verdict").replaceChildren(make("b", {}, word), " ", text);
}

function showVerdict() {
  const { passes, failure, pending, verification, unchecked, warnings, notes } = current;
  const more = pending ? "The proof is pending." : passes ? verification : "";
  const gaps = passes && unchecked.length ? ` Not checked: ${unchecked.map(({ name }) => name).join(", ")}.` : "";
  banner(passes ? "passes" : "fails", passes ? "PASSES" : "FAILS", `${passes ? "every limit" : failure}. ${more}${gaps}`);
  $("#nearest").hidden = passes || !Object.keys(current.goals.variables).length;
  $("#remarks").replaceChildren(...list("Warnings", warnings, "warning"), ...list("Not checked", unchecked.map(({ name, reason }) => `${name}: ${reason}`)), ...list("Before you build", notes));
}

function limitRow({ name, value, limit, margin, verdict, note, bar }) {
  const fill = make("i");
  fill.style.width = `${100 * bar}%`;
  const line = row([[name, note && make("small", {}, note)], value, limit, [margin, make("div", { class: "bar" }, fill)], make("span", { class: "tag" }, verdict)]);
  line.dataset.verdict = verdict;
  return line;
}

export function showResults(response) {
  current = response;
  $("#results").classList.remove("stale");
  showVerdict();
  const goals = response.objectives.map(({ name }) => name), outputs = response.outputs.filter(({ name }) => !goals.includes(name));
  $("#outputs").replaceChildren(...pairs(response.objectives, "goal"), ...pairs(outputs.filter(({ main }) => main)));
  $("#other-outputs").replaceChildren(...pairs(outputs.filter(({ main }) => !main)));
  $("#limits").replaceChildren(row(["limit", "value", "must be", "margin", ""], "th"), ...response.limits.map(limitRow));
  $("#parts").replaceChildren(...response.parts.map(([heading, groups]) => make("div", {}, make("h3", {}, heading),
    Object.entries(groups).map(([label, text]) => make("p", {}, make("span", { class: "muted" }, `${label}: `), text)))));
  if (response.picture) showPicture(response.picture);
  $('[data-file="report.html"]').disabled = false;
  $('[data-file="parts.csv"]').disabled = !response.parts.length;
  showPins();
}

export function showPicture({ frames, curves, cad }) {
  showDrawing(frames);
  showCurves(curves);
  $('[data-file="design.dxf"]').disabled = !cad;
}

// Grey the results out, and say why there is no verdict.
export function showStale(message) {
  current = null;
  $("#results").classList.add("stale");
  banner("unknown", "No verdict.", `${message} The results below are stale.`);
  $("#nearest").hidden = true;
  for (const button of document.querySelectorAll("[data-file]")) button.disabled = true;
  showPins();
}

// Return the current design as a pin. Its texts are compared where they differ, and those in `always` in any case.
const snapshot = () => ({
  design: current.design,
  texts: {
    verdict: (current.passes ? "PASSES" : "FAILS") + (current.pending ? ", not yet proven" : ""),
    ...Object.fromEntries(current.fields.map(({ name, text }) => [name, text])),
    ...Object.fromEntries(current.outputs.filter(({ main }) => main).map(({ name, value }) => [name, value])),
  },
  always: ["verdict", ...current.outputs.filter(({ main }) => main).map(({ name }) => name)],
});

export function showPins() {
  $("#pin").disabled = !current;
  $("#pins").hidden = !state.pins.length;
  if (!state.pins.length) return;
  const designs = current ? [...state.pins, snapshot()] : state.pins;
  const names = [...new Set(designs.flatMap(({ texts }) => Object.keys(texts)))]
    .filter((name) => designs.some(({ texts, always }) => always.includes(name) || texts[name] !== designs[0].texts[name]));
  const heads = state.pins.map((pinned, k) => [`Pin ${k + 1} `,
    make("button", { "aria-label": `Load pin ${k + 1}`, disabled: !pinned.design, onclick: () => load(pinned.design) }, pinned.design ? "Load" : "Of an older file"),
    make("button", { "aria-label": `Remove pin ${k + 1}`, onclick: () => (state.pins.splice(k, 1), persist(), showPins()) }, "×")]);
  $("#pins table").replaceChildren(row(["", ...heads, ...(current ? ["Now"] : [])], "th"),
    ...names.map((name) => row([name, ...designs.map(({ texts }) => texts[name] ?? "–")])));
}

$("#pin").onclick = () => {
  state.pins.push(snapshot());
  persist();
  showPins();
  $("#pins").scrollIntoView({ block: "nearest", behavior: "smooth" });
};
