// What every form gains from JavaScript: the device's own date, typing that is kept, and equipment found by typing.

import { element, today } from "./device.js";
import { keepTyping } from "./typing.js";

const MOST_SHOWN = 8;

if (!document.querySelector("[role=alert], .notice.warning")) {
  for (const field of document.querySelectorAll("[data-today]")) {
    if (field.value === field.defaultValue) field.value = today();
  }
}

document.querySelector("form.entry .errorlist")?.scrollIntoView({ block: "center" });

// A field's error is about what was sent, so it fades once that is changed. Removing it would shift the page.
document.addEventListener("input", ({ target }) => {
  if (target.getAttribute("aria-invalid") !== "true") return;
  target.removeAttribute("aria-invalid");
  target.closest("[class^=field-]")?.querySelector(".errorlist")?.classList.add("answered");
});

const form = document.querySelector("form.panel.entry[method=post]:not([data-offline-form])");
if (form) keepTyping(form);

const field = document.querySelector("input[list=units]:not([disabled])");
if (field?.list) {
  const units = [...field.list.options].map(({ value, text, dataset }) => ({ tag: value, text, replaced: dataset.replaced?.split(" ") ?? [], words: `${value} ${value.replace(/[^\p{L}\p{N}]/gu, "")} ${text}`.toLowerCase() }));
  const matches = element("div", { className: "matches" });
  const chosen = element("small", { id: "chosen-unit" });
  const exact = () => units.find((unit) => unit.tag.toLowerCase() === field.value.trim().toLowerCase());
  const named = (unit) => unit.text.toLowerCase().split(", ").includes(field.value.toLowerCase().split(/\s+/).filter(Boolean).join(" "));

  function takeTheOnlyOneNamed() {
    const [only, another] = units.filter(named);
    if (only && !another && !exact() && field.value.trim()) field.value = only.tag;
  }

  function check() {
    chosen.textContent = exact()?.text ?? "";
    field.setCustomValidity(!field.value || exact() ? "" : "Choose the equipment from the list.");
  }

  function askWhichUnit() {
    const { date, outgoing } = field.form.elements;
    outgoing?.closest(".field-outgoing").classList.toggle("asked", Boolean(outgoing.value || exact()?.replaced.includes(date.value)));
  }

  function choose(unit) {
    field.value = unit.tag;
    field.dispatchEvent(new Event("change", { bubbles: true }));
    matches.replaceChildren();
  }

  function offer() {
    const words = field.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = units.filter((unit) => words.every((word) => unit.words.includes(word)));
    found.sort((one, other) => named(other) - named(one));
    const shown = [...new Set([exact(), ...found.slice(0, MOST_SHOWN)])].filter(Boolean);
    const left = found.length - shown.length;
    matches.replaceChildren(
      ...shown.map((unit) => element("button", { type: "button", onclick: () => choose(unit) }, element("strong", {}, unit.tag), ` ${unit.text}`)),
      element("small", {}, left > 0 ? `${left} more: type to narrow them` : shown.length ? "" : "No equipment in this ship matches"),
    );
    check();
  }

  field.removeAttribute("list");
  field.after(chosen, matches);
  field.addEventListener("input", offer);
  field.addEventListener("focus", () => exact() || offer());
  field.addEventListener("change", takeTheOnlyOneNamed);
  field.addEventListener("change", check);
  field.addEventListener("keydown", (event) => {
    const first = matches.querySelector("button");
    if (!first || !["Enter", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter") first.click();
    else first.focus();
  });
  // Closed once another answer is given, not on blur: the page must not shift under a finger that is on its way.
  field.form.addEventListener("change", (event) => event.target !== field && exact() && matches.replaceChildren());
  for (const event of ["input", "change"]) field.form.addEventListener(event, askWhichUnit);
  askWhichUnit();
  check();
}
