// Refuses a file that is too large before it is sent, and shows that a long upload is under way.

const input = document.querySelector("[data-most-bytes]");
const button = input.form.querySelector("button");
const label = button.textContent;

input.addEventListener("change", () => {
  const most = Number(input.dataset.mostBytes);
  input.setCustomValidity(input.files[0]?.size > most ? `A file may be at most ${most / 1e6} MB. Split it.` : "");
  input.reportValidity();
});

input.form.addEventListener("submit", () => Object.assign(button, { disabled: true, textContent: "Uploading…" }));
window.addEventListener("pageshow", () => Object.assign(button, { disabled: false, textContent: label }));
