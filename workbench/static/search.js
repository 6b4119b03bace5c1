// The search and its front. A front holds for one study, whatever values its variables have, and is stale for any other.

import { $, make, row } from "./dom.js";
import { showFront } from "./plots.js";
import { ask, change, keep, state } from "./state.js";

let found = {}, look = null, drawn, following = 0;

const pick = (index) => change("values", found.designs[index]);

// `answer` is the look at the design whose verdict is shown, or null if there is none.
export function markFront(answer) {
  look = answer;
  if (found.error && found.design && found.design !== state.now) found = {};
  const stale = !!found.basis && found.basis !== look?.basis;
  const picked = stale || !found.points ? -1 : found.points.findIndex((point) => String(point) === String(look.point));
  const other = found.summary && picked !== (found.recommended ?? 0) ? "The search's result, not the verdict above: " : "";
  const old = found.running ? "Searching the study as it was before your change." : "Stale: the study has changed since this search.";
  $("#found").textContent = stale ? (found.error ? "" : old) : found.error ?? other + (found.summary ?? "");
  $("#findings").hidden = stale;
  $("#front").classList.toggle("stale", stale);
  $("#front").inert = stale;
  [...$("#designs").rows].forEach((line, k) => line.classList.toggle("picked", picked >= 0 && k === picked + 1));
  if (found.objectives?.length > 1 && drawn !== picked) showFront(found.objectives, (drawn = picked), pick);
}

function showFound() {
  const { objectives = [], designs = [], recommended, lines = [], running } = found;
  const rows = designs.map((_, index) => row([
    make("button", { onclick: () => pick(index) }, `Design ${index}${index === recommended ? " ★" : ""}`),
    ...objectives.map(({ texts }) => texts[index])]));
  $("#designs").replaceChildren(row(["", ...objectives.map(({ name, unit }) => [name, make("small", {}, unit)])], "th"), ...rows);
  $("#findings").replaceChildren(...lines.map((line) => make("li", {}, line)));
  $("#front").hidden = !designs.length;
  $("#scatter").hidden = objectives.length < 2;
  $("#start").disabled = !!running;
  $("#cancel").hidden = $("progress").hidden = !running;
  if (running) $("progress").value = found.used / found.budget;
  drawn = null;
  markFront(look);
}

// `design` is that with which the search started. If the user has moved on since, theirs stays.
export async function followSearch(action = "progress", design = null) {
  const turn = ++following, answer = await ask(action);
  if (turn !== following) return;
  found = answer.basis ? answer : { ...answer, design: design ?? state.now };
  state.search = answer.search;
  keep();
  if (found.recommended != null && design === state.now) pick(found.recommended);
  showFound();
  if (found.running) setTimeout(() => turn === following && followSearch("progress", design), 200);
}

$("#start").onclick = () => (($("#start").disabled = true), followSearch("search", state.now));
$("#cancel").onclick = () => ask("cancel");
