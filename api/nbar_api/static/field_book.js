// The table of epochs. It shows one page at a time, and keeps the changes of all pages until they are saved.
import { HEIGHTS, carried, completed, lacksDate } from "./carried_cells.js";
import { cellsOf } from "./pasted_cells.js";
import { say, send } from "./sending.js";

const form = document.getElementById("field-book");
const words = form.dataset;
const editable = "editable" in words;
const body = form.querySelector("tbody");
const heads = [...form.querySelectorAll("th[data-header]")];
const names = heads.map((head) => head.dataset.name);
const allColumns = document.getElementById("all-columns");
const answer = document.getElementById("answer");

const edits = new Map(); // "epoch position" → text
const exclusions = new Map(); // epoch → whether it is to be excluded
const newRows = []; // each a list of texts
let stored = []; // the epochs of the page that is shown
let page = 1;
let saving = false;

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function cell(label, position, text, onInput) {
  const input = element("input", { value: text, readOnly: !editable, spellcheck: false, autocomplete: "off" });
  input.ariaLabel = `${label}, ${heads[position].firstChild.textContent.trim()}`;
  input.dataset.name = names[position];
  input.addEventListener("input", () => onInput(input));
  return element("td", { hidden: heads[position].hidden }, input);
}

function storedRow({ epoch, excluded, flags, cells, edits: corrected }) {
  const label = `${words.epoch} ${epoch}`;
  const tick = element("input", { type: "checkbox", checked: exclusions.get(epoch) ?? !!excluded, disabled: !editable, title: excluded ?? "" });
  tick.ariaLabel = `${label}, ${words.exclude}`;
  tick.addEventListener("change", () => {
    tick.checked === !!excluded ? exclusions.delete(epoch) : exclusions.set(epoch, tick.checked);
    refresh();
  });
  const tds = cells.map((text, position) => {
    const key = `${epoch} ${position}`;
    const td = cell(label, position, edits.get(key) ?? text, (input) => {
      input.value === text ? edits.delete(key) : edits.set(key, input.value);
      td.classList.toggle("changed", edits.has(key));
    });
    td.classList.toggle("changed", edits.has(key));
    if (position in corrected) {
      td.classList.add("corrected");
      td.firstChild.title = `${words.was} ${corrected[position].was} (${corrected[position].reason})`;
    }
    return td;
  });
  const head = element("th", { scope: "row" }, epoch, ...flags.map((flag) => element("small", {}, flag)));
  return element("tr", { className: flags.length ? "flagged" : "", title: flags.join(", ") }, head, element("td", {}, tick), ...tds);
}

function newRow(texts, index) {
  const tds = texts.map((text, position) =>
    cell(`${words.newRow} ${index + 1}`, position, text, (input) => { texts[position] = input.value; }));
  const noTick = words.rows ? [element("td")] : [];
  return element("tr", { className: "new" }, element("th", { scope: "row" }, `${words.rows ? "+" : ""}${index + 1}`), ...noTick, ...tds);
}

// A column is shown if it is usual in a new table, or if any cell of it has text. The heights go together.
function draw() {
  const edited = new Set([...edits.keys()].map((key) => Number(key.split(" ")[1])));
  heads.forEach((head, position) => {
    const usual = "usual" in head.dataset && (!words.rows || position < 5);
    const filled = names[position] in HEIGHTS ? hasHeights() : hasText(names[position]);
    head.hidden = !(allColumns.checked || usual || edited.has(position) || filled);
  });
  body.replaceChildren(...stored.map(storedRow), ...newRows.map(newRow));
  refresh();
}

function hasText(name) {
  return [...stored.map((row) => row.cells), ...newRows].some((texts) => texts[names.indexOf(name)].trim());
}

function hasHeights() {
  return Object.keys(HEIGHTS).some(hasText);
}

function isFilled(texts) {
  return texts.some((text) => text.trim());
}

// For each new row: what it takes from above, and the whole row with that.
function carriedRows() {
  let above = {};
  return newRows.map((texts) => {
    const own = Object.fromEntries(names.map((name, position) => [name, texts[position].trim()]));
    const taken = carried(own, above);
    const whole = completed(own, taken);
    if (isFilled(texts)) above = whole;
    return { taken, whole };
  });
}

// Carried texts are shown in grey. The browser does not send a row that still lacks its date or a height.
function showCarried() {
  const needsHeights = hasHeights();
  carriedRows().forEach(({ taken, whole }, index) => {
    const filled = isFilled(newRows[index]);
    const shown = filled || isFilled(newRows[index - 1] ?? []) ? taken : {};
    for (const input of inputsOf(body.rows[stored.length + index])) {
      const { name } = input.dataset;
      input.placeholder = shown[name] ?? "";
      if (name === "time") input.parentElement.dataset.date = shown.date ?? "";
      if (name === "time") input.setCustomValidity(lacksDate(whole) ? words.noDate : "");
      if (name in HEIGHTS) input.setCustomValidity(filled && needsHeights && !whole[name] ? words.noHeight : "");
    }
  });
}

function changeCount() {
  return edits.size + exclusions.size + newRows.filter(isFilled).length;
}

function refresh() {
  if (!editable) return;
  showCarried();
  document.getElementById("pending").textContent = changeCount() ? `${words.changes} ${changeCount()}` : "";
  document.getElementById("save").disabled = saving || !changeCount();
}

async function show(wanted, epoch) {
  const asked = (page = Math.min(Math.max(wanted, 1), Number(words.pages)));
  try {
    const rows = await (await fetch(`${words.rows}${words.rows.includes("?") ? "&" : "?"}page=${asked}`)).json();
    if (asked !== page) return;
    stored = rows;
  } catch {
    return say(answer, words.lost);
  }
  draw();
  inputsOf(body.rows[stored.findIndex((row) => row.epoch === epoch)])[0]?.focus();
}

function goTo(epoch) {
  show(Math.ceil(epoch / words.pageRows), epoch);
}

function inputsOf(row) {
  return row ? [...row.querySelectorAll("td:not([hidden]) input[data-name]")] : [];
}

function addRows(count) {
  for (let n = 0; n < count; n++) newRows.push(heads.map(() => ""));
  body.append(...newRows.slice(-count).map((texts, n) => newRow(texts, newRows.length - count + n)));
}

body.addEventListener("keydown", (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const td = event.target.closest("td");
  const next = body.rows[td.parentElement.sectionRowIndex + step]?.cells[td.cellIndex].firstChild;
  next?.focus();
  next?.select();
});

body.addEventListener("input", refresh);
body.addEventListener("focusin", (event) => { document.getElementById("cell-note").textContent = event.target.title || event.target.closest("tr").title; });

// Pasted cells fill the columns that are shown, from the cell that has the focus. The table grows as needed.
body.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!editable || !/[\t\n]/.test(text) || !event.target.dataset.name) return;
  event.preventDefault();
  const pasted = cellsOf(text);
  const row = event.target.closest("tr");
  const [top, left] = [row.sectionRowIndex, inputsOf(row).indexOf(event.target)];
  const lastPage = !words.rows || page === Number(words.pages);
  const tooWide = pasted.some((texts) => left + texts.length > inputsOf(row).length);
  // The rows below a page belong to other epochs, and must not turn into new ones.
  const tooLong = !lastPage && top < stored.length && top + pasted.length > stored.length;
  if (tooWide || tooLong) return say(answer, words.tooWide);
  if (top + pasted.length > body.rows.length) addRows(top + pasted.length - body.rows.length);
  pasted.forEach((texts, down) => {
    const inputs = inputsOf(body.rows[top + down]);
    texts.forEach((value, across) => {
      inputs[left + across].value = value;
      inputs[left + across].dispatchEvent(new Event("input"));
    });
  });
  refresh();
});

function typed() {
  newRows.splice(0, Infinity, ...newRows.filter(isFilled)); // so that a refusal counts the rows as the table does
  const add = carriedRows().map(({ whole }) =>
    Object.fromEntries(heads.map(({ dataset }) => [dataset.header, whole[dataset.name]]).filter(([, text]) => text)));
  if (!words.rows) return { add };
  const ticked = (state) => [...exclusions].filter(([, now]) => now === state).map(([epoch]) => epoch);
  return {
    reason: form.elements.reason.value,
    base_revision: Number(words.revision),
    edits: [...edits].map(([key, value]) => {
      const [epoch, position] = key.split(" ").map(Number);
      return { epoch, column: heads[position].dataset.header, value };
    }),
    exclude: ticked(true),
    include: ticked(false),
    add,
  };
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const fields = new FormData(form);
  fields.set("typed", new Blob([JSON.stringify(typed())]));
  saving = true;
  draw();
  saving = await send(form.action, fields, answer, words);
  refresh();
});

addEventListener("beforeunload", (event) => { if (changeCount() && !saving) event.preventDefault(); });
allColumns.addEventListener("change", draw);
document.getElementById("add-row")?.addEventListener("click", () => {
  addRows(1);
  refresh();
  inputsOf(body.lastChild)[0].focus();
});
for (const button of form.querySelectorAll("[data-step]")) {
  button.addEventListener("click", () => show(page + Number(button.dataset.step)));
}
document.getElementById("go-to")?.addEventListener("change", (event) => {
  if (event.target.valueAsNumber) goTo(event.target.valueAsNumber);
});
for (const button of document.querySelectorAll("[data-flagged]")) {
  button.addEventListener("click", () => goTo(Number(button.dataset.flagged)));
}
form.elements.angle_unit?.addEventListener("change", ({ target }) => {
  for (const unit of form.querySelectorAll("th[data-name^=z] small")) unit.textContent = target.selectedOptions[0].dataset.unit;
});

if (words.rows) {
  const epoch = Number.parseInt(new URLSearchParams(location.search).get("epoch"), 10);
  epoch ? goTo(epoch) : show(1);
} else {
  addRows(8);
  draw();
}
