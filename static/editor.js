// Goes to the line of a fault, reads a chosen file at once, and guards work that is not saved or not yet sent.

let unsaved = "unsaved" in document.getElementById("editor").dataset;

document.addEventListener("click", ({ target }) => {
  if (!target.dataset.line) return;
  const text = document.getElementById("text");
  const lines = text.value.split("\n");
  const line = Math.min(Number(target.dataset.line), lines.length) - 1;
  const start = lines.slice(0, line).reduce((sum, each) => sum + each.length + 1, 0);
  text.focus();
  text.setSelectionRange(start, start + lines[line].length);
  text.scrollTop = (text.scrollHeight * line) / lines.length - text.clientHeight / 2;
});

document.addEventListener("change", ({ target }) => {
  if (target.type === "file") document.getElementById("read-file").click();
});

// Whatever mentions an item follows its name as that is typed.
document.addEventListener("input", ({ target }) => {
  const item = target.name?.match(/^name-(\d+)$/)?.[1];
  for (const mention of document.querySelectorAll(`[data-name-of="${item}"]`)) mention.textContent = target.value + (mention.dataset.then ?? "");
});

document.addEventListener("input", () => (unsaved = true));
document.addEventListener("htmx:afterRequest", () => (unsaved = true));
document.addEventListener("submit", (event) => (unsaved &&= event.defaultPrevented));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

// The preview brings the list of tags with it, and must not undo what was typed while it was on its way.
document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  const [shown, brought] = [detail.target, detail.fragment].map((box) => [...box.querySelectorAll("input")]);
  const names = (inputs) => inputs.map((input) => input.type + input.name + input.getAttribute("list")).join("\n");
  if (names(shown) === names(brought)) detail.shouldSwap = false;
  const typed = new Map(shown.filter((input) => input.name.startsWith("tag:")).map((input) => [input.name, input.value]));
  for (const input of brought) input.value = typed.get(input.name) ?? input.value;
});

const editor = () => document.getElementById("editor");
const answer = (field) => (field.type === "checkbox" ? field.checked : field.value);
const answers = () => new Map([...editor().querySelectorAll("input:not([type=hidden]), select")].map((it) => [it.name, answer(it)]));
const redraws = ({ detail }) => detail.target?.id === "editor";
const named = (name) => editor().elements.namedItem(name);
const waiting = [];
let busy, begunBy, sent, kept;

// Adding or removing draws the whole form afresh. Over a slow link the user has gone on by then, so further additions wait
// their turn, and what was typed is put back. Moving and removing go by position, so they cannot wait.
function hold(held) {
  busy = held;
  for (const button of editor().querySelectorAll(".tools button")) button.disabled = held;
}

document.addEventListener("htmx:confirm", (event) => {
  const { elt, question, triggeringEvent } = event.detail;
  // One that was queued behind a preview is announced a second time.
  if (!redraws(event) || triggeringEvent === begunBy) return;
  if (!busy) {
    [busy, begunBy] = [!question, triggeringEvent];
    return;
  }
  event.preventDefault();
  const list = elt.closest(".adding")?.querySelector("select");
  if (list) waiting.push({ button: elt.value, list: list.name, chosen: list.value });
});

document.addEventListener("htmx:beforeRequest", (event) => {
  if (!redraws(event)) return;
  sent = answers();
  hold(true);
});

document.addEventListener("htmx:afterRequest", (event) => {
  if (!redraws(event) || event.detail.successful) return;
  waiting.length = 0;
  hold(false);
});

document.addEventListener("htmx:beforeSwap", (event) => {
  if (!redraws(event) || !event.detail.shouldSwap) return;
  const field = document.activeElement.closest("#editor :is(input, select)");
  const chosen = (name) => name.startsWith("new-") && named(name).selectedIndex > 0;
  kept = {
    typed: [...answers()].filter(([name, value]) => value !== sent.get(name) || chosen(name)),
    focus: field && { name: field.name, from: field.selectionStart, to: field.selectionEnd },
    tagsOpen: document.getElementById("tags-box")?.open,
  };
});

function put(name, value) {
  const field = named(name);
  if (!field || (field.options && ![...field.options].some((option) => option.value === value))) return;
  field[field.type === "checkbox" ? "checked" : "value"] = value;
}

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (!kept || target.id !== "editor") return;
  const { typed, focus, tagsOpen } = kept;
  kept = busy = null;
  if (tagsOpen) openTags();
  for (const [name, value] of typed) put(name, value);
  const field = focus && named(focus.name);
  field?.focus();
  if (field?.type === "text") field.setSelectionRange(focus.from, focus.to);
  // Once htmx has finished with this request.
  setTimeout(() => {
    const next = waiting.shift();
    if (next) {
      put(next.list, next.chosen);
      editor().querySelector(`button[value="${next.button}"]`)?.click();
    }
    for (const [name] of typed) name.startsWith("new-") || named(name)?.dispatchEvent(new Event("change", { bubbles: true }));
  });
});

function openTags() {
  document.getElementById("tags-box")?.setAttribute("open", "");
}

if (location.hash === "#tags-box") openTags();
