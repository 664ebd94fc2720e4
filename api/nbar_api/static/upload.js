// Drag and drop, and a preview after every change. Without this script the form still works.
// A file is sent once: the answer names its draft, and later requests carry only that name.
import { update } from "./upload_update.js";

const form = document.getElementById("upload");
const progress = document.getElementById("progress");
const drop = form.querySelector(".drop");
const PAUSE_MS = 300; // The arrow keys change a drop-down at each step.

let unsent = []; // files
let touched = new Set(); // the fields that were changed since the last request left
let waiting = []; // the buttons that were pressed, as { url, name, value, stores }
let isBusy = false;
let timer;

function press(button) {
  clearTimeout(timer);
  const stores = button.id === "store";
  const url = button.getAttribute("formaction") ?? form.getAttribute("action");
  // A second press adds nothing, unless the first has left and the form was changed since.
  const isChanged = touched.size > 0 || unsent.length > 0;
  if (stores && waiting.some((one, place) => one.stores && (place > 0 || !isChanged))) return;
  // Any request brings a preview, so a plain check need not wait beside another request.
  waiting = waiting.filter((one, place) => one.stores || one.name || (isBusy && place === 0));
  waiting.push({ url, name: button.name, value: button.value, stores });
  if (!isBusy) work();
}

function check() {
  press(document.getElementById("check"));
}

// One request at a time, because each needs the drafts that the one before it made.
async function work() {
  isBusy = true;
  form.setAttribute("aria-busy", "true");
  progress.textContent = form.dataset.reading;
  try {
    for (; waiting.length; waiting.shift()) if (!(await send(waiting[0]))) return;
    progress.textContent = "";
  } catch {
    progress.textContent = form.dataset.lost;
  } finally {
    waiting = [];
    isBusy = false;
    form.removeAttribute("aria-busy");
  }
}

// Resolves to whether the form came back.
async function send({ url, name, value, stores }) {
  const body = new FormData(form);
  if (name) body.set(name, value);
  for (const file of unsent.splice(0)) body.append("file", file);
  touched = new Set();
  const answer = await fetch(url, { method: "POST", body });
  if (answer.redirected && new URL(answer.url).pathname.startsWith("/sign-in")) throw new Error("the session has ended");
  if (answer.redirected) {
    form.inert = true;
    location.assign(answer.url);
    return false;
  }
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const fresh = page.getElementById("upload");
  if (fresh) show(fresh, stores || name === "save_profile");
  else progress.replaceChildren(...(page.querySelector("main") ?? page.body).childNodes);
  return Boolean(fresh);
}

function show(fresh, pointsAtProblems) {
  for (const { name, type, value, checked } of touched) {
    const twin = fresh.elements.namedItem(name);
    if (twin && (type !== "radio" || checked)) twin.value = value;
  }
  const focused = form.contains(document.activeElement) ? document.activeElement : null;
  for (const part of fresh.querySelectorAll("noscript")) part.remove(); // The parser of an answer runs no scripts.
  fresh.setAttribute("aria-busy", "true");
  update(form, fresh);
  const verdict = document.getElementById("verdict");
  if (focused && !focused.isConnected) (document.getElementById(focused.id) ?? verdict).focus();
  for (const cell of form.querySelectorAll(".at-fault")) cell.closest(".scroll").scrollLeft = cell.offsetLeft - 80;
  if (pointsAtProblems) form.querySelector("#preview [role=alert]")?.closest("[tabindex]").focus();
}

function take(files) {
  unsent.push(...files);
  if (unsent.length) check();
}

function takeChosen(input) {
  const files = [...input.files];
  input.value = "";
  if (files.length) take(files);
}

form.addEventListener("input", ({ target }) => {
  if (target.type !== "file") touched.add(target);
});

form.addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    takeChosen(target);
  } else if (!target.dataset.enter && !target.closest("[data-no-preview]")) {
    clearTimeout(timer);
    timer = setTimeout(check, PAUSE_MS);
  }
});

form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.dataset.enter) return;
  event.preventDefault();
  document.getElementById(event.target.dataset.enter).click();
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  press(event.submitter);
});
addEventListener("pageshow", () => { form.inert = false; });

// A file may be dropped anywhere: beside the box, the browser would open it and lose the form.
if (drop) {
  addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  addEventListener("dragleave", () => drop.classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    take([...event.dataTransfer.files]);
  });
}

// On a slow connection, a file can be chosen before this script has arrived.
for (const input of form.querySelectorAll("input[type=file]")) takeChosen(input);
