// The verdict and all that goes with it, and the pinned designs.

import { $, make, row } from "./dom.js";
import { showDrawing } from "./drawing.js";
import { showCurves } from "./plots.js";
import { keep, load, state } from "./state.js";

let current = null;

const list = (title, lines, kind = "") =>
  lines.length ? [make("h3", {}, title), make("ul", { class: kind }, lines.map((line) => make("li", {}, line)))] : [];

const pairs = (rows, kind = "") => rows.map(({ name, value, note }) =>
  make("div", { title: note, class: kind }, make("dt", {}, name), make("dd", {}, value)));

function banner(kind, word, text) {
  $("#banner").className = kind;
  $("#verdict").replaceChildren(make("b", {}, word), " ", text);
}

function showVerdict() {
  const { passes, failure, pending, proof, unchecked, warnings, notes } = current;
  const more = pending ? "The proof is pending." : passes ? proof : "";
  const gaps = passes && unchecked.length ? ` Not checked: ${unchecked.map((line) => line.split(":")[0]).join(", ")}.` : "";
  banner(passes ? "passes" : "fails", passes ? "PASSES" : "FAILS", `${passes ? "every limit" : failure}. ${more}${gaps}`);
  $("#nearest").hidden = passes || !Object.keys(current.goals.variables).length;
  $("#remarks").replaceChildren(...list("Warnings", warnings, "warning"), ...list("Not checked", unchecked), ...list("Before you build", notes));
}

function limitRow({ name, value, limit, margin, verdict, note }) {
  const bar = make("i");
  bar.style.width = `${Math.min(100, Math.abs(parseFloat(margin.replace("over ", "").replace("below ", ""))) || 0)}%`;
  const line = row([[name, note && make("small", {}, note)], value, limit, [margin, make("div", { class: "bar" }, bar)], make("span", { class: "tag" }, verdict)]);
  line.dataset.verdict = verdict;
  return line;
}

export function showResults(answer) {
  current = answer;
  $("#results").classList.remove("stale");
  showVerdict();
  const goals = answer.objectives.map(({ name }) => name), outputs = answer.outputs.filter(({ name }) => !goals.includes(name));
  $("#outputs").replaceChildren(...pairs(answer.objectives, "goal"), ...pairs(outputs.filter(({ main }) => main)));
  $("#other-outputs").replaceChildren(...pairs(outputs.filter(({ main }) => !main)));
  $("#limits").replaceChildren(row(["limit", "value", "must be", "margin", ""], "th"), ...answer.limits.map(limitRow));
  $("#parts").replaceChildren(...answer.parts.map(({ heading, groups }) => make("div", {}, make("h3", {}, heading),
    Object.entries(groups).map(([label, text]) => make("p", {}, make("span", { class: "muted" }, `${label}: `), text)))));
  if (answer.picture) showPicture(answer.picture);
  $('[data-file="report.html"]').disabled = false;
  $('[data-file="parts.csv"]').disabled = !answer.parts.length;
  showPins();
}

export function showPicture({ frames, curves, cad }) {
  showDrawing(frames);
  showCurves(curves);
  $('[data-file="design.dxf"]').disabled = !cad;
}

export function showStale(message) {
  current = null;
  $("#results").classList.add("stale");
  banner("unknown", "No verdict.", `${message} The results below are stale.`);
  $("#nearest").hidden = true;
  for (const button of document.querySelectorAll("[data-file]")) button.disabled = true;
  showPins();
}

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
    make("button", { "aria-label": `Remove pin ${k + 1}`, onclick: () => (state.pins.splice(k, 1), keep(), showPins()) }, "×")]);
  $("#pins table").replaceChildren(row(["", ...heads, ...(current ? ["Now"] : [])], "th"),
    ...names.map((name) => row([name, ...designs.map(({ texts }) => texts[name] ?? "–")])));
}

$("#pin").onclick = () => {
  state.pins.push(snapshot());
  keep();
  showPins();
  $("#pins").scrollIntoView({ block: "nearest", behavior: "smooth" });
};
