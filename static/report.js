// The failure report: answers filled in from the records, a draft, and sending by way of the outbox.

import { draftPhotographs, element, randomName, today, waiting } from "./device.js";
import { Drafts } from "./draft.js";
import { gather, shrunk } from "./photographs.js";
import { clearErrors, fill, textAnswers, unfold } from "./typing.js";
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

async function keepOnDevice(form, photographs) {
  const user = document.body.dataset.user;
  const asked = new URLSearchParams(location.search);
  const found = asked.get("mend") && (await waiting.get(asked.get("mend")));
  let mending = found?.user === user ? found : undefined;
  const ownDrafts = `${user}:${form.dataset.ship}`;
  const drafts = new Drafts(form, mending ? `mending:${mending.key}` : ownDrafts);
  const button = form.querySelector(".send button");
  const notices = element("div");
  const action = (words, onclick) => element("button", { type: "button", className: "quiet", onclick }, words);
  const save = () => drafts.save(photographs.files());
  const notice = (...parts) => element("p", { className: "notice" }, ...parts);
  const noLink = notice("The page you asked for needs a link. This form works without one.");
  addEventListener("online", () => (noLink.hidden = true));
  let offeredDate;

  // The page may be a kept copy, so its own date and reference may be old.
  function show(entries, isDraft = false) {
    form.reset();
    clearErrors(form);
    offeredDate = today();
    // Filling saves a draft, which must not count the photographs of the form before.
    photographs.set(entries.map(([, value]) => value).filter((value) => value instanceof File));
    fill(form, [["reference", `R-${randomName()}`], ["date", offeredDate], ...entries]);
    notices.replaceChildren(
      ...(location.hash === "#no-link" ? [noLink] : []),
      ...(isDraft ? [notice("This is your unsent draft. ", action("Discard it", () => (drafts.discard(), show([]))))] : []),
      ...drafts.others().map(({ key, answers }) => {
        const resume = async () => (drafts.begin(key), show((await drafts.read()) ?? [], true));
        const other = notice(`You have an unsent draft on ${answers.tag || "a failure"} of ${answers.date}. `, action("Go on with it", resume));
        other.append(" ", action("Discard it", () => (drafts.discard(key), other.remove())));
        return other;
      }),
    );
  }

  let kept = await drafts.read();
  const ofAnotherUnit = kept && asked.get("tag") && Object.fromEntries(kept).tag !== asked.get("tag");
  const opened = performance.getEntriesByType("navigation")[0]?.type === "navigate";
  if (kept && ((ofAnotherUnit && opened) || "answered" in form.dataset)) {
    drafts.begin();
    kept = null;
  }
  form.before(notices);
  if (!("answered" in form.dataset)) {
    const typedAlready = textAnswers(form).filter(([name, value]) => value && name !== "date" && value !== form.elements[name].defaultValue);
    const chosen = [["tag", asked.get("tag") ?? ""], ...typedAlready, ...photographs.files().map((file) => ["photographs", file])];
    show(kept ?? mending?.entries ?? chosen, Boolean(kept) && !mending);
    if (mending?.errors) showErrors(form, mending);
  }
  // A form that stands empty past midnight moves on to the new day.
  function keepDate() {
    if (!localStorage.getItem(drafts.key) && form.elements.date.value === offeredDate) form.elements.date.value = offeredDate = today();
    // Caught here, because with no link the server cannot say so. A ship's date is at most that of UTC+14.
    form.elements.date.max = new Date(Date.now() + 14 * 3600000).toISOString().slice(0, 10);
  }
  keepDate();
  form.addEventListener("focusin", keepDate);
  form.addEventListener("input", save);
  form.addEventListener("change", save);
  form.elements.photographs.addEventListener("gathered", () => (save(), drafts.savePhotographs(photographs.files())));

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    button.disabled = true;
    form.elements.signed_on.value = today();
    const small = await Promise.all(photographs.files().map(shrunk));
    const item = {
      key: mending?.key ?? randomName(),
      since: mending?.since ?? Date.now(),
      user,
      url: form.dataset.offlineForm,
      label: `${form.elements.tag.value} in ${form.dataset.ship} of ${form.elements.date.value}`,
      entries: [...textAnswers(form), ...small.map((file) => ["photographs", file])],
    };
    try {
      await announce(item.key, false);
      await waiting.put(item.key, item);
    } catch {
      return form.submit(); // no room on the device: the draft stays, and the browser sends the form itself
    }
    await drafts.discard();
    const sending = send(item);
    const outcome = await Promise.race([sending, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, {}))]);
    if (outcome.filedAt) return location.assign(asked.get("then") === "home" ? "/" : outcome.filedAt);
    if (outcome.errors) {
      showErrors(form, outcome);
      save();
      await drafts.savePhotographs(photographs.files());
      if (!mending) await waiting.remove(item.key);
    } else {
      mending = undefined;
      drafts.useFor(ownDrafts);
      drafts.begin();
      show([["tag", ""]]);
      scrollTo(0, 0);
      sending.then(() => announce(item.key, true));
    }
    await announce(item.key, true);
    button.disabled = false;
  });
  // Going back to a form that was filed must not offer to file it again.
  addEventListener("pageshow", (event) => event.persisted && button.disabled && location.reload());
  // Nor may the browser put its answers back: folded away, they would be filed with the next. Drafts keep what is unsent.
  form.autocomplete = "off";
  form.dataset.ready = "";
}

// A correction is sent by the browser itself, which forgets the chosen files if the form comes back to be mended.
async function keepThroughErrors(form, photographs) {
  const key = `correcting:${document.body.dataset.user}`;
  const keep = () => draftPhotographs.put(key, { path: location.pathname, files: photographs.files() });
  form.elements.photographs.addEventListener("gathered", keep);
  const lost = document.getElementById("photographs-lost");
  const kept = await draftPhotographs.get(key);
  if (lost && kept?.path === location.pathname && kept.files.length) {
    photographs.set(kept.files);
    lost.remove();
  } else await keep();
}

const form = document.getElementById("report");
if (form) {
  fillInParticulars(form);
  const photographs = gather(form.elements.photographs);
  (form.dataset.offlineForm ? keepOnDevice : keepThroughErrors)(form, photographs).catch((error) => console.warn("This browser keeps no drafts:", error));
}
