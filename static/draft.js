// A form's answers as a list of names and values, and a draft of them that outlasts the page.

import { draftPhotographs } from "./device.js";

const LONG_SIDE = 2048;

export function textAnswers(form) {
  return [...new FormData(form)].filter(([name, value]) => typeof value === "string" && name !== "csrfmiddlewaretoken");
}

export function fill(form, entries) {
  const files = new DataTransfer();
  for (const [name, value] of entries) {
    const field = form.elements[name];
    if (value instanceof File) files.items.add(value);
    else if (field?.type === "checkbox") field.checked = true;
    else if (field) field.value = value;
    if (value && field?.closest) unfold(field);
  }
  form.elements.photographs.files = files.files;
  form.elements.tag.dispatchEvent(new Event("change", { bubbles: true }));
}

export function unfold(field) {
  for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

// The server keeps no more than this, and a phone's picture is several times as large. Anything odd is left to the server.
export async function shrunk(file) {
  try {
    const picture = await createImageBitmap(file);
    const scale = LONG_SIDE / Math.max(picture.width, picture.height);
    if (scale >= 1) return file;
    const canvas = new OffscreenCanvas(Math.round(picture.width * scale), Math.round(picture.height * scale));
    const context = canvas.getContext("2d");
    context.fillStyle = "white";
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.drawImage(picture, 0, 0, canvas.width, canvas.height);
    return new File([await canvas.convertToBlob({ type: "image/jpeg", quality: 0.85 })], file.name, { type: "image/jpeg" });
  } catch {
    return file;
  }
}

// The text goes to localStorage, which is written before a reload can intervene. Photographs are too large for it.
export function draftOf(form, key) {
  return {
    save: () => localStorage.setItem(key, JSON.stringify(textAnswers(form))),
    savePhotographs: () => draftPhotographs.put(key, [...form.elements.photographs.files]),
    async read() {
      const text = JSON.parse(localStorage.getItem(key));
      return text && [...text, ...((await draftPhotographs.get(key)) ?? []).map((file) => ["photographs", file])];
    },
    clear() {
      localStorage.removeItem(key);
      return draftPhotographs.remove(key);
    },
  };
}
