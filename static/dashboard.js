// Draws the page's Plotly figures, and keeps the reader's place when fresh figures replace them.

const PLOT_OPTIONS = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage"]],
  toImageButtonOptions: { scale: 2 },
};

function withColours(text) {
  const style = getComputedStyle(document.documentElement);
  return text.replace(/"var\((--[\w-]+)\)"/g, (whole, name) => JSON.stringify(style.getPropertyValue(name).trim()));
}

function drawCharts() {
  for (const chart of document.querySelectorAll(".chart")) {
    const figure = JSON.parse(withColours(chart.nextElementSibling.textContent));
    chart.style.height = `${figure.layout.height}px`;
    Plotly.react(chart, figure.data, figure.layout, PLOT_OPTIONS);
  }
}

let place;

document.addEventListener("htmx:beforeSwap", (event) => {
  if (!event.detail.shouldSwap) return;
  place = {
    top: window.scrollY,
    scrolled: [...document.querySelectorAll("#live .scroll")].map((box) => [box.id, box.scrollLeft]),
    open: [...document.querySelectorAll("details[id][open]")].map((details) => details.id),
  };
  for (const chart of event.detail.target.querySelectorAll(".chart")) Plotly.purge(chart);
});

document.addEventListener("htmx:afterSettle", () => {
  if (!place) return;
  drawCharts();
  for (const id of place.open) document.getElementById(id)?.setAttribute("open", "");
  for (const [id, left] of place.scrolled) document.getElementById(id)?.scrollTo(left, 0);
  window.scrollTo(0, place.top);
  place = undefined;
});

document.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.xhr.status) document.getElementById("offline").hidden = Boolean(event.detail.successful);
});

for (const failure of ["htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(failure, () => (document.getElementById("offline").hidden = false));
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawCharts);
matchMedia("print").addEventListener("change", drawCharts);
drawCharts();

// An address holds only what was filled in, however many inputs its page has.
document.addEventListener("formdata", ({ target, formData }) => {
  if (target.method !== "get") return;
  for (const name of new Set(formData.keys())) if (!formData.getAll(name).some(Boolean)) formData.delete(name);
});

document.addEventListener("click", ({ target }) => "print" in target.dataset && window.print());
