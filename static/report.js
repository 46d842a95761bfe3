// The failure report: answers filled in from the records, a draft, and sending by way of the outbox.

import { element, today, waiting } from "./device.js";
import { draftOf, fill, shrunk, textAnswers, unfold } from "./draft.js";
import { announce, send } from "./outbox.js";

const PARTICULARS = ["component", "manufacturer", "cid", "allowance_group", "serial", "previous_failure", "hours_since_failure", "checks_since_failure"];
const PATIENCE_MS = 6000;

function fillInParticulars(form) {
  const hint = document.getElementById("filled-in");
  const plainHint = hint.textContent;
  let latest;
  async function refresh() {
    const given = [...new FormData(form)].filter(([name]) => ["tag", "date", "outgoing"].includes(name));
    const asked = (latest = `${form.dataset.particulars}&${new URLSearchParams(given)}`);
    const known = form.elements.tag?.value === "" || !navigator.onLine ? {} : await fetch(asked).then((answer) => answer.json()).catch(() => ({}));
    if (asked !== latest) return;
    for (const name of PARTICULARS) {
      const field = form.elements[name];
      const untouched = !field.value || field.value === field.dataset.filled;
      field.dataset.filled = known[name] ?? "";
      if (untouched) field.value = field.dataset.filled;
    }
    hint.textContent = plainHint + (known.hours_logged_to ? ` Hours are logged only to ${known.hours_logged_to}.` : "");
  }
  form.addEventListener("change", (event) => ["tag", "date", "outgoing"].includes(event.target.name) && refresh());
  // Left empty, an answer goes on following the records.
  form.addEventListener("formdata", ({ formData }) => {
    for (const name of PARTICULARS) if (formData.get(name) === form.elements[name].dataset.filled) formData.set(name, "");
  });
  refresh();
}

function clearErrors(form) {
  form.querySelectorAll(".errorlist, [role=alert]").forEach((each) => each.remove());
  form.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
}

function showErrors(form, { errors, nextReference }) {
  clearErrors(form);
  if (nextReference) form.elements.reference.value = nextReference;
  const general = [];
  for (const [name, messages] of Object.entries(errors)) {
    const box = form.querySelector(`.field-${name}`);
    if (!box) general.push(...messages);
    else {
      box.append(element("ul", { className: "errorlist" }, element("li", {}, messages.join(" "))));
      box.querySelector("input, select, textarea").setAttribute("aria-invalid", "true");
      unfold(box);
    }
  }
  const words = general.join(" ") || "Mend what is marked below, and send it again.";
  form.prepend(element("div", { className: "notice error", role: "alert" }, `Nothing is stored yet. ${words}`));
  (form.querySelector("[aria-invalid]") ?? form).scrollIntoView({ block: "center" });
}

async function keepOnDevice(form) {
  const user = document.body.dataset.user;
  const asked = new URLSearchParams(location.search);
  const found = asked.get("mend") && (await waiting.get(asked.get("mend")));
  let mending = found?.user === user ? found : undefined;
  const draft = draftOf(form, ["draft", user, form.dataset.ship, mending?.key].join(":"));
  const button = form.querySelector(".send button");
  const restored = element("p", { className: "caption", id: "draft" });

  // The page may be a kept copy, so its own date and reference may be old.
  function startAfresh() {
    form.reset();
    clearErrors(form);
    restored.remove();
    const digits = [...crypto.getRandomValues(new Uint8Array(6))].map((byte) => byte.toString(16).padStart(2, "0"));
    fill(form, [["reference", `R-${digits.join("").toUpperCase()}`], ["date", today()]]);
  }

  const kept = await draft.read();
  if (!("answered" in form.dataset)) {
    const typedAlready = textAnswers(form).filter(([name, value]) => value && value !== form.elements[name].defaultValue);
    startAfresh();
    fill(form, kept ?? mending?.entries ?? typedAlready);
    if (mending?.errors) showErrors(form, mending);
    else if (kept) {
      const discard = () => (startAfresh(), draft.clear());
      restored.append("This is your unsent draft. ", element("button", { type: "button", className: "quiet", onclick: discard }, "Start afresh"));
      form.prepend(restored);
    }
  }
  // Caught here, because with no link the server cannot say so. A ship's date is at most that of UTC+14.
  form.elements.date.max = new Date(Date.now() + 14 * 3600000).toISOString().slice(0, 10);
  form.addEventListener("input", draft.save);
  form.addEventListener("change", draft.save);
  form.elements.photographs.addEventListener("change", draft.savePhotographs);

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    button.disabled = true;
    form.elements.signed_on.value = today();
    const photographs = await Promise.all([...form.elements.photographs.files].map(shrunk));
    const item = {
      key: mending?.key ?? form.elements.reference.value,
      user,
      url: form.dataset.offlineForm,
      label: `${form.elements.tag.value} of ${form.elements.date.value}`,
      entries: [...textAnswers(form), ...photographs.map((file) => ["photographs", file])],
    };
    try {
      await announce(item.key, false);
      await waiting.put(item.key, item);
    } catch {
      return form.submit(); // no room on the device: the draft stays, and the browser sends the form itself
    }
    await draft.clear();
    const sending = send(item);
    const outcome = await Promise.race([sending, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, {}))]);
    if (outcome.filedAt) return location.assign(asked.get("then") === "home" ? "/" : outcome.filedAt);
    if (outcome.errors) {
      showErrors(form, outcome);
      draft.save();
      await draft.savePhotographs();
      if (!mending) await waiting.remove(item.key);
    } else {
      mending = undefined;
      startAfresh();
      await draft.clear();
      scrollTo(0, 0);
      sending.then(() => announce(item.key, true));
    }
    await announce(item.key, true);
    button.disabled = false;
  });
  // Going back to a form that was filed must not offer to file it again.
  addEventListener("pageshow", (event) => event.persisted && button.disabled && location.reload());
  form.dataset.ready = "";
}

const form = document.getElementById("report");
if (form) {
  fillInParticulars(form);
  if (form.dataset.offlineForm) keepOnDevice(form).catch((error) => console.warn("This browser keeps no drafts:", error));
}
