// Runs a search, and shows its Pareto front. The front stays valid while only the variables' values change, which
// the server tells by a digest of the rest of the study.

import { $, make, row } from "./dom.js";
import { showFront } from "./plots.js";
import { request, change, persist, state } from "./state.js";

let found = {}, preview = null, drawn, following = 0;

const pick = (index) => change("values", found.designs[index]);

// Mark the front as stale, or mark the design on it that is loaded. `response` is that design's preview, or null.
export function markFront(response) {
  preview = response;
  if (found.error && found.design && found.design !== state.now) found = {};
  const stale = !!found.digest && found.digest !== preview?.digest;
  const picked = stale || !found.points ? -1 : found.points.findIndex((point) => String(point) === String(preview.point));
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
  markFront(preview);
}

// Start or poll the search until it ends. Its best design is then loaded, unless the user has changed `design` since.
export async function followSearch(action = "progress", design = null) {
  const turn = ++following, response = await request(action);
  if (turn !== following) return;
  found = response.digest ? response : { ...response, design: design ?? state.now };
  state.search = response.search;
  persist();
  if (found.recommended != null && design === state.now) pick(found.recommended);
  showFound();
  if (found.running) setTimeout(() => turn === following && followSearch("progress", design), 200);
}

$("#start").onclick = () => (($("#start").disabled = true), followSearch("search", state.now));
$("#cancel").onclick = () => request("cancel");
