// Swagger UI has a dark theme, but does not follow the device's choice by itself.

const dark = matchMedia("(prefers-color-scheme: dark)");
const follow = () => document.documentElement.classList.toggle("dark-mode", dark.matches);

document.documentElement.lang = "en";
dark.addEventListener("change", follow);
follow();
