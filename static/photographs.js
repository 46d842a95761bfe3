// Choosing photographs one at a time, and making them small enough for a ship's link.

import { element } from "./device.js";
import { unfold } from "./typing.js";

const LONG_SIDE = 2048;

// A file input forgets its files at each new choice, and a phone's camera gives one at a time.
export function gather(input) {
  const list = element("ul", { className: "chosen" });
  let files = [];
  function set(wanted) {
    files = wanted;
    const held = new DataTransfer();
    files.forEach((file) => held.items.add(file));
    input.files = held.files;
    const remove = (file) => () => (set(files.filter((other) => other !== file)), changed());
    list.replaceChildren(
      ...files.map((file) => element("li", {}, file.name, element("button", { type: "button", className: "quiet", onclick: remove(file) }, "Remove"))),
    );
    if (files.length) unfold(input);
  }
  const changed = () => input.dispatchEvent(new Event("gathered"));
  input.addEventListener("change", () => (set([...new Set([...files, ...input.files])]), changed()));
  input.after(list);
  return { set, files: () => files };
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
