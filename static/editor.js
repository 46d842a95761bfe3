// Goes to the line of a fault, reads a chosen file at once, and guards work that is not saved.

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

document.addEventListener("input", () => (unsaved = true));
document.addEventListener("htmx:afterRequest", () => (unsaved = true));
document.addEventListener("submit", (event) => (unsaved &&= event.defaultPrevented));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

// The preview brings the list of tags with it, and must not undo what was typed while it was on its way.
document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  const [shown, sent] = [detail.target, detail.fragment].map((box) => [...box.querySelectorAll("input")]);
  const names = (inputs) => inputs.map((input) => input.type + input.name).join("\n");
  if (names(shown) === names(sent)) detail.shouldSwap = false;
  const typed = new Map(shown.map((input) => [input.name, input.value]));
  for (const input of sent) input.value = typed.get(input.name) ?? input.value;
});
