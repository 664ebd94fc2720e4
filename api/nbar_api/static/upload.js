// Drag and drop, and a preview after every change. Without this script the form still works.
const form = document.getElementById("upload");
const preview = document.getElementById("preview");
const drop = form.querySelector(".drop");
let latest = 0;

function say(text) {
  preview.replaceChildren(Object.assign(document.createElement("p"), { className: "notice", textContent: text }));
}

// Resolves to whether the files were understood.
async function check() {
  if (!form.dataset.preview || !form.elements.file.files.length) return true;
  const mine = ++latest;
  say(form.dataset.reading);
  try {
    const answer = await fetch(form.dataset.preview, { method: "POST", body: new FormData(form) });
    if (answer.redirected) location.assign(answer.url);
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const understood = page.querySelector(".understood") !== null;
    if (mine === latest) preview.replaceChildren(...(page.querySelector("main") ?? page.body).childNodes);
    return understood;
  } catch {
    if (mine === latest) say(form.dataset.lost);
    return false;
  }
}

function showProblems() {
  for (const cell of preview.querySelectorAll(".at-fault")) cell.closest(".scroll").scrollLeft = cell.offsetLeft - 80;
  preview.querySelector(".fault")?.scrollIntoView({ block: "nearest" });
}

form.addEventListener("change", (event) => {
  if (!["name", "reason"].includes(event.target.name)) check().then(showProblems);
});

// Choosing a mended file of the same name must count as a change.
form.elements.file.addEventListener("click", (event) => { event.target.value = ""; });

// A refused upload would lose the chosen files, so they are checked first.
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = form.querySelector("button");
  button.disabled = true;
  if (await check()) return form.submit();
  button.disabled = false;
  showProblems();
});
addEventListener("pageshow", () => { form.querySelector("button").disabled = false; });

drop.addEventListener("dragover", (event) => {
  event.preventDefault();
  drop.classList.add("over");
});
drop.addEventListener("dragleave", () => drop.classList.remove("over"));
drop.addEventListener("drop", (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  form.elements.file.files = event.dataTransfer.files;
  check().then(showProblems);
});
