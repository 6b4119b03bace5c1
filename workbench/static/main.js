// Opens the study, and keeps the page in step with the changes.

import { $, make, say } from "./dom.js";
import { commitFields, forgetFields, showFieldError, showFields, showStretches } from "./fields.js";
import { showPicture, showPins, showResults, showStale } from "./results.js";
import { commitGoal, showGoalError, showGoals } from "./goals.js";
import { followSearch, markFront } from "./search.js";
import { ask, begin, change, isEdited, leave, saved, state, travel } from "./state.js";

const PAUSE = 150; // after the last change, before the slower answers are asked for
const otherTabs = new BroadcastChannel(location.pathname);
let opened, form, later, asked = 0, looking = false, sound = {}, lastPicture = -PAUSE;
let saving = null, outdated = false;

const commitTyping = () => (commitFields(), commitGoal());

// One request at a time, and again if there was a change meanwhile. So the last answer is for the last change.
async function refresh() {
  $("#undo").disabled = !state.past.length;
  $("#redo").disabled = !state.future.length;
  clearTimeout(later);
  showStretches(null);
  $("#answers").setAttribute("aria-busy", true);
  asked++;
  if (looking) return;
  looking = true;
  try {
    for (let turn; turn !== asked; ) {
      turn = asked;
      const design = state.now, pictured = performance.now() - lastPicture > PAUSE;
      show({ ...(await ask("look", { pictured })), design }, turn);
      if (pictured) lastPicture = performance.now();
    }
  } finally {
    looking = false;
  }
}

function show(answer, turn) {
  const { edits } = answer.design, last = turn === asked;
  form = answer.fields ? answer : form;
  if (last) {
    showFields(form.fields, answer.values);
    showGoals(form.goals, { fields: form.fields, ...(answer.values && { values: answer.values }) });
    $("#answers").setAttribute("aria-busy", false);
    showFileState(answer);
  }
  showError(answer, edits);
  markFront(answer.error ? null : answer);
  if (answer.error) return showStale(answer.error);
  sound = edits.values;
  showResults(answer);
  if (last) later = setTimeout(() => complete(turn, answer), PAUSE);
}

// Beside the field that the message names, or else the one that has changed since the last sound design.
function showError({ error, blamed }, edits) {
  const inGoals = showGoalError(blamed && `${blamed.section} ${blamed.name}`, error);
  const changed = Object.keys(edits.values).findLast((name) => edits.values[name] !== sound[name]);
  showFieldError(error && !inGoals ? blamed?.name ?? changed : null, error);
}

async function complete(turn, look) {
  const proven = (answer) => (answer.error ? showStale(answer.error) : showResults({ ...look, ...answer, picture: null }));
  const steps = [
    ["motion", (answer) => answer.frames && showPicture(answer)],
    ...(look.pending ? [["proof", proven]] : []),
    ["stretches", showStretches],
  ];
  for (const [action, use] of steps) {
    if (turn !== asked) return;
    const answer = await ask(action);
    if (turn === asked) use(answer);
  }
}

const readAgain = () => make("button", { onclick: () => open("reopen") }, "Read it again");

// A tab without changes of its own follows the file.
function showFileState({ saved, changed }) {
  changed &&= !saving; // it may be by this tab
  $("#subtitle").textContent = `${opened.subtitle} · ${opened.file}, ${changed ? "changed elsewhere" : saved ? "saved" : "not saved"}`;
  if (outdated && !changed) say();
  outdated = !!changed;
  if (!changed || $("#bench").hidden) return;
  if (!isEdited()) return open("reopen");
  say(`${opened.file}, or a table of it, has been changed in another tab or program. This page is of the version before.`, readAgain());
}

async function watchFile() {
  if (opened === null) return open("opened"); // the file could not be read
  if (!opened?.key || saving) return;
  const seen = state.seen, { changed } = await ask("file_state");
  if (changed !== undefined && seen === state.seen && (changed || outdated)) refresh();
}

function showGallery() {
  const card = ([name, about]) => make("button", { onclick: () => open("example", { name }) }, make("b", {}, name), make("span", {}, about));
  $("#cards").replaceChildren(...opened.gallery.map(card));
  $("#gallery").hidden = false;
  if (opened.key) say("Opening an example drops the changes in this tab that you have not saved.", make("button", { onclick: () => open("opened") }, "Back to the study"));
  $("#bench").hidden = $("#tools").hidden = true;
}

async function open(action, more) {
  commitTyping();
  say("Opening. A machine's first run compiles it, which can take a minute.");
  const before = state?.now, answer = await ask(action, more);
  if (action === "reopen" && before !== state.now) return open(action); // there are more edits to carry over
  say(answer.error ?? answer.clashes?.join(" "));
  if (answer.error) return void (opened ??= null);
  opened = form = answer;
  if (!opened.key) return showGallery();
  document.title = `${opened.title} · synth`;
  $("#title").textContent = opened.title;
  $("#gallery").hidden = true;
  $("#bench").hidden = $("#tools").hidden = false;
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

// The button rests while its request is under way. An error is of the design that was sent, and goes with it.
async function pressed(button, action, more) {
  commitTyping();
  button.setAttribute("aria-busy", true);
  const design = state.now, answer = await ask(action, more);
  button.removeAttribute("aria-busy");
  if (answer.error && (design === state.now || action === "save")) say(answer.error, ...(answer.changed ? [readAgain()] : []));
  else if (!outdated) say();
  return answer.error ? null : answer;
}

// One after another, as each needs the version that the one before has written.
async function save(before) {
  await before;
  commitTyping();
  const design = state.now, answer = await pressed($("#save"), "save");
  if (!answer) return;
  saved(design, answer.version);
  otherTabs.postMessage("saved");
}

async function download(button) {
  const name = button.dataset.file, answer = await pressed(button, "file", { name });
  if (!answer) return;
  const href = URL.createObjectURL(new Blob([answer.content]));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

$("#save").onclick = async () => {
  const own = (saving = save(saving));
  await own;
  if (saving !== own) return;
  saving = null;
  if (!looking) watchFile();
};
$("#nearest").onclick = async () => {
  commitTyping();
  const design = state.now, answer = await pressed($("#nearest"), "nearest");
  if (answer && design === state.now) change("values", answer.values);
};
$("#undo").onclick = () => travel("past", "future");
$("#redo").onclick = () => travel("future", "past");
$("#to-gallery").onclick = showGallery;
for (const button of document.querySelectorAll("[data-file]")) button.onclick = () => download(button);
document.addEventListener("edited", () => (outdated || say(), refresh()));
otherTabs.onmessage = watchFile;
addEventListener("focus", watchFile);
setInterval(() => document.hidden || !opened?.key || outdated || watchFile(), 3000);
addEventListener("pagehide", () => (commitTyping(), leave()));
addEventListener("keydown", (event) => {
  const button = { s: "#save", z: event.shiftKey ? "#redo" : "#undo", y: "#redo" }[event.key?.toLowerCase()];
  if (!button || !(event.ctrlKey || event.metaKey) || $("#tools").hidden) return;
  event.preventDefault();
  commitTyping();
  $(button).click();
});
open("opened");
