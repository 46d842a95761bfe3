// Drafts of the failure report. Each has its own place, so that two tabs, or two failures, never overwrite one another.

import { draftPhotographs, randomName } from "./device.js";
import { textAnswers } from "./typing.js";

// The text goes to localStorage, which is written before a reload can intervene. Photographs are too large for it.
export class Drafts {
  constructor(form, owner) {
    this.form = form;
    this.useFor(owner);
  }

  useFor(owner) {
    this.prefix = `draft:${owner}:`;
    this.key = sessionStorage.getItem(this.prefix);
    if (!this.key) this.begin();
  }

  begin(key = this.prefix + randomName()) {
    this.key = key;
    sessionStorage.setItem(this.prefix, key);
  }

  save(photographs) {
    const answers = textAnswers(this.form);
    const typed = answers.some(([name, value]) => value && !["reference", "date", "signed_on"].includes(name));
    if (typed || photographs.length) localStorage.setItem(this.key, JSON.stringify(answers));
    else localStorage.removeItem(this.key);
  }

  savePhotographs(photographs) {
    return draftPhotographs.put(this.key, photographs);
  }

  async read(key = this.key) {
    const text = JSON.parse(localStorage.getItem(key));
    return text && [...text, ...((await draftPhotographs.get(key)) ?? []).map((file) => ["photographs", file])];
  }

  others() {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(this.prefix) && key !== this.key);
    return keys.map((key) => ({ key, answers: Object.fromEntries(JSON.parse(localStorage.getItem(key))) }));
  }

  discard(key = this.key) {
    localStorage.removeItem(key);
    return draftPhotographs.remove(key);
  }
}
