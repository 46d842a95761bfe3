// Reloading would send the form again, and make another secret. It leads back to the user instead.
history.replaceState(null, "", document.getElementById("back").href);
