// Reports that wait on this device. Each stays until the server has said that it is stored, from whichever page is open.

import { element, waiting } from "./device.js";
import { forgetWhatWasStored } from "./typing.js";

const RETRY_MS = 10000;
const GIVE_UP_MS = 120000;
const REASONS = {
  link: "It will be sent when the link returns, while any FleetRel page is open.",
  signIn: "It will be sent when its author signs in.",
  ship: "You no longer have its ship. It will be sent once an administrator gives that back.",
  refused: "The server would not take it. It will be tried again.",
  errors: "The server found something to mend in it.",
};

const user = document.body.dataset.user;
const banner = document.getElementById("outbox");
const inFlight = new Map();
const filed = [];
const unannounced = new Set();

async function post(item) {
  const body = new FormData();
  for (const [name, value] of item.entries) body.append(name, value);
  body.set("author", item.user);
  const token = document.cookie.match(/\bcsrftoken=(\w+)/)?.[1] ?? "";
  let response, answer;
  try {
    response = await fetch(item.url, {
      method: "POST",
      body,
      headers: { Accept: "application/json", "X-CSRFToken": token },
      redirect: "manual",
      signal: AbortSignal.timeout(GIVE_UP_MS + 30000 * item.entries.filter(([, value]) => value instanceof Blob).length),
    });
    answer = response.headers.get("Content-Type")?.includes("json") ? await response.json() : {};
  } catch {
    return { reason: "link" };
  }
  // A ship's own proxy may answer 200 with a page of its own, so only the report's address counts as proof.
  if (response.ok && answer.url) return { filedAt: answer.url };
  if (answer.errors) return { reason: "errors", errors: answer.errors, nextReference: answer.reference };
  if (response.type === "opaqueredirect" || response.status === 401 || (response.status === 403 && !token)) return { reason: "signIn" };
  if (answer.noSuchShip) return { reason: "ship" };
  return { reason: response.status >= 400 && response.status < 500 ? "refused" : "link" };
}

async function attempt(item) {
  const outcome = await post(item);
  if (outcome.filedAt) {
    await waiting.remove(item.key);
    filed.push({ ...item, ...outcome });
  } else if (await waiting.get(item.key)) {
    await waiting.put(item.key, { ...item, ...outcome });
  }
  return outcome;
}

export function send(item) {
  if (!inFlight.has(item.key)) inFlight.set(item.key, attempt(item).finally(() => inFlight.delete(item.key)));
  return inFlight.get(item.key);
}

// While the form itself is telling how a report fares, the banner keeps quiet about it.
export function announce(key, wanted) {
  if (wanted) unannounced.delete(key);
  else unannounced.add(key);
  return show();
}

// A tag or a date must not break at its hyphens.
const whole = (word) => element("span", { className: word.length < 20 ? "day" : "" }, word);
const labelOf = (item) => element("span", {}, ...item.label.split(" ").flatMap((word) => [" ", whole(word)]).slice(1));

const answersOf = (item) =>
  item.entries
    .filter(([name, value]) => value && typeof value === "string" && !["csrfmiddlewaretoken", "reference", "signed_on"].includes(name))
    .map(([name, value]) => `${name.replaceAll("_", " ")}: ${value}`)
    .join("; ");

function notice(item) {
  const text = (words) => element("p", { className: "notice" }, ...words);
  if (item.user !== user) return text([`A report is waiting on this device. ${REASONS.signIn}`]);
  const reason = item.reason ?? "link";
  const words = ["Your report on ", labelOf(item), ` is waiting on this device. ${REASONS[reason]} `];
  if (reason === "signIn") {
    const next = encodeURIComponent(location.pathname + location.search);
    words.push(element("a", { href: `${document.body.dataset.signIn}?next=${next}` }, "Sign in"));
  } else if (reason !== "link") {
    const isOpen = new URLSearchParams(location.search).get("mend") === item.key;
    const discard = async () => {
      if (!confirm(`Discard the report on ${item.label}? It has not been stored.`)) return;
      await waiting.remove(item.key);
      if (isOpen) location.replace(item.url);
      else await show();
    };
    if (reason === "ship") words.push(`It says: ${answersOf(item)}. `);
    else if (!isOpen) words.push(element("a", { href: `${item.url}&mend=${item.key}` }, "Open it"), " ");
    words.push(element("button", { className: "quiet", onclick: discard }, "Discard it"));
  }
  return text(words);
}

const inOrder = async () => (await waiting.all()).sort((one, other) => (one.since ?? 0) - (other.since ?? 0));

// Those that only want a link share one notice, since a few would fill a phone's screen.
function noticesOf(items) {
  const patient = items.filter((item) => item.user === user && (item.reason ?? "link") === "link");
  if (patient.length < 2) return items.map(notice);
  const labels = patient.flatMap((item) => [", ", labelOf(item)]).slice(1);
  const words = [`${patient.length} reports are waiting on this device: `, ...labels, `. ${REASONS.link.replace("It", "They")}`];
  return [element("p", { className: "notice" }, ...words), ...items.filter((item) => !patient.includes(item)).map(notice)];
}

async function show() {
  const announced = (item) => !unannounced.has(item.key);
  const behind = document.querySelector("main table") ? "This page will count it once you reload. " : "";
  const notices = [
    ...filed.filter(announced).map((item) =>
      element("p", { className: "notice success" }, "Your report on ", labelOf(item), ` is filed. ${behind}`, element("a", { href: item.filedAt }, "See it")),
    ),
    ...noticesOf((await inOrder()).filter(announced)),
  ];
  // Left alone when nothing is new, so that a screen reader does not repeat it at every try.
  if (notices.map((each) => each.textContent).join("") !== banner.textContent) banner.replaceChildren(...notices);
}

async function sendAll() {
  await show();
  for (const { key } of await inOrder()) {
    const item = await waiting.get(key); // another round may have sent it meanwhile
    if (item?.user === user && !item.errors) await send(item).then(show);
  }
}

forgetWhatWasStored();

const tryAll = () => sendAll().catch((error) => console.warn("This browser keeps no reports:", error));
addEventListener("online", tryAll);
setInterval(tryAll, RETRY_MS);
tryAll();

const offlineForm = document.querySelector("[data-offline-form]")?.dataset.offlineForm;
if (offlineForm && navigator.serviceWorker) {
  navigator.serviceWorker.register("/offline.js").catch(() => {});
  const others = [...document.querySelectorAll("[data-other-form]")].map((link) => link.dataset.otherForm);
  navigator.serviceWorker.ready.then((registration) => registration.active.postMessage({ form: offlineForm, others }));
}
// The kept form lists a ship's equipment, so it goes when its user leaves.
document.getElementById("sign-out")?.addEventListener("submit", () => window.caches?.delete("fleetrel-form"));
