// What is kept in the browser: reports that wait for a link, and the photographs of drafts.

let opening;

function database() {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("fleetrel", 1);
    request.onupgradeneeded = () => ["outbox", "photographs"].forEach((name) => request.result.createObjectStore(name));
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return opening;
}

function shelf(name) {
  async function use(mode, act) {
    const transaction = (await database()).transaction(name, mode, { durability: "strict" });
    const request = act(transaction.objectStore(name));
    return new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  }
  return {
    all: () => use("readonly", (store) => store.getAll()),
    get: (key) => use("readonly", (store) => store.get(key)),
    put: (key, value) => use("readwrite", (store) => store.put(value, key)),
    remove: (key) => use("readwrite", (store) => store.delete(key)),
  };
}

export const waiting = shelf("outbox");
export const draftPhotographs = shelf("photographs");

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The date on this device, which is the ship's, and may not be the server's.
export function today() {
  const now = new Date();
  return new Date(now - now.getTimezoneOffset() * 60000).toISOString().slice(0, 10);
}

export function randomName() {
  return [...crypto.getRandomValues(new Uint8Array(6))].map((byte) => byte.toString(16).padStart(2, "0")).join("").toUpperCase();
}
