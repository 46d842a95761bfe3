// A form's answers as a list of names and values, and keeping them through a reload or a failed sending.

import { element } from "./device.js";

export function textAnswers(form) {
  return [...new FormData(form)].filter(([name, value]) => typeof value === "string" && name !== "csrfmiddlewaretoken");
}

export function unfold(field) {
  for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

export function clearErrors(form) {
  form.querySelectorAll(".errorlist, [role=alert]").forEach((each) => each.remove());
  form.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
}

export function fill(form, entries) {
  for (const [name, value] of entries) {
    const field = form.elements[name];
    if (!field || typeof value !== "string") continue;
    if (field.type === "checkbox") field.checked = true;
    else field.value = value;
    if (value && field.closest) unfold(field);
  }
  form.elements.tag?.dispatchEvent(new Event("change", { bubbles: true }));
}

// If the record has changed since, only what was typed is laid over it. The old revision goes along where both
// changed one answer, so that the server tells of it.
function laidOver(now, { base, answers }) {
  const valuesIn = (entries, name) => JSON.stringify(entries.filter(([own]) => own === name));
  const differ = (some, others, name) => valuesIn(some, name) !== valuesIn(others, name);
  if (!differ(now, answers, "revision")) return answers;
  const typed = [...base, ...answers].map(([name]) => name).filter((name) => name !== "revision" && differ(answers, base, name));
  if (typed.some((name) => differ(now, base, name))) typed.push("revision");
  return [...now.filter(([name]) => !typed.includes(name)), ...answers.filter(([name]) => typed.includes(name))];
}

// For a form with no outbox. What was typed stays with this tab until the server has said that it is stored.
export function keepTyping(form) {
  const key = `typed:${document.body.dataset.user}:${location.pathname}${location.search}`;
  const kept = JSON.parse(sessionStorage.getItem(key));
  const now = textAnswers(form);
  const base = kept?.base ?? now;
  if (kept && !document.querySelector("[role=alert], .notice.warning")) {
    for (const tick of form.querySelectorAll("[type=checkbox]")) tick.checked = false;
    fill(form, laidOver(now, kept));
    const discard = () => (sessionStorage.removeItem(key), location.replace(location.href.split("#")[0]));
    const button = element("button", { type: "button", className: "quiet", onclick: discard }, "Discard it");
    form.prepend(element("p", { className: "notice" }, "This holds what you typed earlier, which is not stored yet. ", button));
  }
  // A reload must not send a refused answer again, in place of what has been typed since.
  history.replaceState(history.state, "", location.href);
  // Going back, once it is stored, must show neither the answers nor an earlier refusal of them.
  form.autocomplete = "off";
  addEventListener("pageshow", ({ persisted }) => {
    const back = persisted || performance.getEntriesByType("navigation")[0]?.type === "back_forward";
    if (back && form.querySelector("[role=alert]") && !sessionStorage.getItem(key)) location.replace(location.href.split("#")[0]);
  });
  const save = () => sessionStorage.setItem(key, JSON.stringify({ base, answers: textAnswers(form) }));
  const offline = element("p", { className: "notice error", role: "status" }, "There is no link, so nothing is stored. Send it again when the link returns.");
  form.addEventListener("input", save);
  form.addEventListener("submit", (event) => {
    save();
    sessionStorage.setItem("sent", key);
    if (navigator.onLine) return;
    event.preventDefault();
    clearErrors(form);
    form.querySelector(".send").before(offline);
    offline.scrollIntoView({ block: "center" });
  });
}

export function forgetWhatWasStored() {
  if (document.querySelector("main > .notice.success")) sessionStorage.removeItem(sessionStorage.getItem("sent"));
  sessionStorage.removeItem("sent");
}
