// Reloading would send the form again, and make another secret. It leads back to the user instead.
history.replaceState(null, "", document.getElementById("back").href);

// Browsers lend the clipboard only over HTTPS or on localhost.
const copy = document.getElementById("copy");
copy.hidden = !navigator.clipboard;
copy.addEventListener("click", async () => {
  await navigator.clipboard.writeText(document.getElementById("secret").textContent);
  copy.textContent = "Copied";
});
