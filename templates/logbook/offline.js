// Keeps a copy of the report form, so that it opens with no link. Browsers run this only on HTTPS and on localhost.

const CACHE = "fleetrel-form";
const FORM = "{% url 'new-report' %}";
const SHIP = new RegExp("^{% url 'ship' 'HULL' %}$".replace("HULL", "(.+)"));
const ASSETS = [
  "{% static 'fleetrel.css' %}",
  "{% static 'icon.svg' %}",
  "{% static 'device.js' %}",
  "{% static 'entry.js' %}",
  "{% static 'outbox.js' %}",
  "{% static 'report.js' %}",
  "{% static 'draft.js' %}",
  "{% static 'typing.js' %}",
  "{% static 'photographs.js' %}",
];
const PATIENCE_MS = 5000;

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

async function keep(address, response) {
  if (response.ok && !response.redirected) await (await caches.open(CACHE)).put(address, response);
}

// The forms of a user's other ships are fetched only once, to spare the link. The present ship's is kept last.
async function keepForms({ form, others }) {
  const refresh = async (address) => keep(address, await fetch(address));
  await Promise.allSettled(others.map(async (address) => (await caches.match(address, { ignoreVary: true })) ?? refresh(address)));
  await Promise.allSettled([form, ...ASSETS].map(refresh));
}

self.addEventListener("message", (event) => event.waitUntil(keepForms(event.data)));

async function keptForm(url) {
  const cache = await caches.open(CACHE);
  const forms = (await cache.keys()).filter((request) => new URL(request.url).pathname === FORM);
  const hull = url.searchParams.get("hull");
  const ofShip = forms.filter((request) => !hull || new URL(request.url).searchParams.get("hull") === hull);
  return ofShip.length ? cache.match(ofShip.at(-1), { ignoreVary: true }) : undefined;
}

// A link at sea is as often silent as refused, so the copy also stands in for an answer that is slow to come.
async function serverOrCopy(request, copy) {
  const fromServer = fetch(request);
  const kept = await copy;
  if (!kept) return fromServer;
  const slow = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  return Promise.race([fromServer.then((response) => (response.status >= 500 ? kept : response), () => kept), slow]);
}

async function pageOrForm(request) {
  try {
    return await fetch(request);
  } catch (error) {
    const asked = new URL(request.url);
    const hull = asked.searchParams.get("hull") ?? decodeURIComponent(asked.pathname.match(SHIP)?.[1] ?? "");
    for (const form of [`${FORM}?hull=${encodeURIComponent(hull)}`, FORM].slice(hull ? 0 : 1)) {
      if (await keptForm(new URL(form, asked))) return Response.redirect(`${form}#no-link`);
    }
    throw error;
  }
}

self.addEventListener("fetch", (event) => {
  const url = new URL(event.request.url);
  if (event.request.method !== "GET") return;
  if (ASSETS.includes(url.pathname)) {
    event.respondWith(serverOrCopy(event.request, caches.match(url.pathname, { ignoreVary: true })));
  } else if (event.request.mode === "navigate") {
    event.respondWith(url.pathname === FORM ? serverOrCopy(event.request, keptForm(url)) : pageOrForm(event.request));
  }
});
