// The workbench's entry point. It opens the study, requests new results after each edit, and wires up the toolbar.

import { $, make, showMessage } from "./dom.js";
import { commitFields, forgetFields, showFieldError, showFields, showFeasibleIntervals } from "./fields.js";
import { showPicture, showPins, showResults, showStale } from "./results.js";
import { commitGoal, showGoalError, showGoals } from "./goals.js";
import { followSearch, markFront } from "./search.js";
import { begin, change, handOver, isEdited, markSaved, request, state, stepHistory } from "./state.js";

const PAUSE_MS = 150; // after the last change, before the slower results are requested
const otherTabs = new BroadcastChannel(location.pathname);
let opened, form, later, latestTurn = 0, previewing = false, lastValid = {}, lastPicture = -PAUSE_MS;
let saving = null, outdated = false;

const commitTyping = () => (commitFields(), commitGoal());

// Request a preview of the current design: one at a time, and again if the design has changed meanwhile.
async function refresh() {
  $("#undo").disabled = !state.past.length;
  $("#redo").disabled = !state.future.length;
  clearTimeout(later);
  showFeasibleIntervals(null);
  $("#answers").setAttribute("aria-busy", true);
  latestTurn++;
  if (previewing) return;
  previewing = true;
  try {
    for (let turn; turn !== latestTurn; ) {
      turn = latestTurn;
      const design = state.now, withPicture = performance.now() - lastPicture > PAUSE_MS;
      show({ ...(await request("preview", { with_picture: withPicture })), design }, turn);
      if (withPicture) lastPicture = performance.now();
    }
  } finally {
    previewing = false;
  }
}

// Show a preview. The fields follow only the latest, so that they don't jump back during a drag.
function show(response, turn) {
  const { edits } = response.design, last = turn === latestTurn;
  form = response.fields ? response : form;
  if (last) {
    showFields(form.fields, response.values);
    showGoals(form.goals, { fields: form.fields, ...(response.values && { values: response.values }) });
    $("#answers").setAttribute("aria-busy", false);
    showFileState(response);
  }
  showError(response, edits);
  markFront(response.error ? null : response);
  if (response.error) return showStale(response.error);
  lastValid = edits.values;
  showResults(response);
  if (last) later = setTimeout(() => complete(turn, response), PAUSE_MS);
}

// Show an error beside its entry, or else beside the field that has changed since the last valid design.
function showError({ error, entry }, edits) {
  const inGoals = showGoalError(entry && `${entry.section} ${entry.name}`, error);
  const changed = Object.keys(edits.values).findLast((name) => edits.values[name] !== lastValid[name]);
  showFieldError(error && !inGoals ? entry?.name ?? changed : null, error);
}

// Add the slower results one by one, until the design changes again.
async function complete(turn, preview) {
  const showVerified = (response) => (response.error ? showStale(response.error) : showResults({ ...preview, ...response, picture: null }));
  const steps = [
    ["animation", (response) => response.frames && showPicture(response)],
    ...(preview.pending ? [["verify", showVerified]] : []),
    ["feasible_intervals", showFeasibleIntervals],
  ];
  for (const [action, use] of steps) {
    if (turn !== latestTurn) return;
    const response = await request(action);
    if (turn === latestTurn) use(response);
  }
}

const readAgain = () => make("button", { onclick: () => open("reopen") }, "Read it again");

// Say whether the study is saved. If its file has changed elsewhere, a tab without edits opens it again.
function showFileState({ saved, changed }) {
  changed &&= !saving; // this tab's own save may be the change
  $("#subtitle").textContent = `${opened.subtitle} · ${opened.file}, ${changed ? "changed elsewhere" : saved ? "saved" : "not saved"}`;
  if (outdated && !changed) showMessage();
  outdated = !!changed;
  if (!changed || $("#study").hidden) return;
  if (!isEdited()) return open("reopen");
  showMessage(`${opened.file}, or a table of it, has been changed in another tab or program. This page is of the version before.`, readAgain());
}

// Refresh the page if the file has changed on disk.
async function watchFile() {
  if (opened === null) return open("open"); // the file could not be read
  if (!opened?.key || saving) return;
  const seen = state.seen, { changed } = await request("file_state");
  if (changed !== undefined && seen === state.seen && (changed || outdated)) refresh();
}

function showGallery() {
  const card = ([name, about]) => make("button", { onclick: () => open("example", { name }) }, make("b", {}, name), make("span", {}, about));
  $("#cards").replaceChildren(...opened.gallery.map(card));
  $("#gallery").hidden = false;
  if (opened.key) showMessage("Opening an example drops the changes in this tab that you have not saved.", make("button", { onclick: () => open("open") }, "Back to the study"));
  $("#study").hidden = $("#tools").hidden = true;
}

// Show the study that an action returns: "open", "example" or "reopen".
async function open(action, more) {
  commitTyping();
  showMessage("Opening. A machine's first run compiles it, which can take a minute.");
  const before = state?.now, response = await request(action, more);
  if (action === "reopen" && before !== state.now) return open(action); // there are more edits to carry over
  showMessage(response.error ?? response.conflicts?.join(" "));
  if (response.error) return void (opened ??= null);
  opened = form = response;
  if (!opened.key) return showGallery();
  document.title = `${opened.title} · synth`;
  $("#title").textContent = opened.title;
  $("#gallery").hidden = true;
  $("#study").hidden = $("#tools").hidden = false;
  $("#to-gallery").hidden = !opened.gallery.length;
  if (action === "reopen" || opened.key !== state?.key) begin(opened);
  outdated = false;
  forgetFields();
  showFields(opened.fields);
  markFront(null);
  showStale("Checking.");
  refresh();
  followSearch();
}

// Send a button's request, and return the response or null. An error is dropped if the design has changed meanwhile.
async function pressed(button, action, more) {
  commitTyping();
  button.setAttribute("aria-busy", true);
  const design = state.now, response = await request(action, more);
  button.removeAttribute("aria-busy");
  if (response.error && (design === state.now || action === "save")) showMessage(response.error, ...(response.changed ? [readAgain()] : []));
  else if (!outdated) showMessage();
  return response.error ? null : response;
}

// Save, once the save `before` has ended, as each needs the version that the last has written.
async function save(before) {
  await before;
  commitTyping();
  const design = state.now, response = await pressed($("#save"), "save");
  if (!response) return;
  markSaved(design, response.version);
  otherTabs.postMessage("saved");
}

async function download(button) {
  const name = button.dataset.file, response = await pressed(button, "export", { name });
  if (!response) return;
  const href = URL.createObjectURL(new Blob([response.content]));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

$("#save").onclick = async () => {
  const own = (saving = save(saving));
  await own;
  if (saving !== own) return;
  saving = null;
  if (!previewing) watchFile();
};
$("#nearest").onclick = async () => {
  commitTyping();
  const design = state.now, response = await pressed($("#nearest"), "nearest");
  if (response && design === state.now) change("values", response.values);
};
$("#undo").onclick = () => stepHistory("past", "future");
$("#redo").onclick = () => stepHistory("future", "past");
$("#to-gallery").onclick = showGallery;
for (const button of document.querySelectorAll("[data-file]")) button.onclick = () => download(button);
document.addEventListener("edited", () => (outdated || showMessage(), refresh()));
otherTabs.onmessage = watchFile;
addEventListener("focus", watchFile);
setInterval(() => document.hidden || !opened?.key || outdated || watchFile(), 3000);
addEventListener("pagehide", () => (commitTyping(), handOver()));
addEventListener("keydown", (event) => {
  const button = { s: "#save", z: event.shiftKey ? "#redo" : "#undo", y: "#redo" }[event.key?.toLowerCase()];
  if (!button || !(event.ctrlKey || event.metaKey) || $("#tools").hidden) return;
  event.preventDefault();
  commitTyping();
  $(button).click();
});
open("open");
