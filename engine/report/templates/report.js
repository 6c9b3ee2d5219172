const SHEET_HEIGHT_PX = 955;  // Letter less its margins, and a little to spare; A4 is higher
const SMALLEST_SCALE = 0.75;
const CHARTS_DRAWN_AT_ONCE = 12;  // hundreds would stall the browser, so the others wait until they come into view

const undrawn = new Set(document.querySelectorAll(".chart"));

function draw(chart) {
  if (!undrawn.delete(chart)) return;
  const {data, layout} = JSON.parse(chart.nextElementSibling.textContent);
  Plotly.newPlot(chart, data, {...layout, template: theme}, {displayModeBar: false, responsive: true});
}

[...undrawn].slice(0, CHARTS_DRAWN_AT_ONCE).forEach(draw);
const watcher = new IntersectionObserver(entries => {
  for (const entry of entries) if (entry.isIntersecting) draw(entry.target);
});
undrawn.forEach(chart => watcher.observe(chart));

// A gauge's page may be too long for one sheet, with many cautions or in a wide font. It is then printed smaller.
function fitToSheet(page) {
  for (let scale = 1; scale >= SMALLEST_SCALE; scale -= 0.02) {
    page.style.zoom = scale;
    if (page.getBoundingClientRect().height <= SHEET_HEIGHT_PX) break;
  }
  page.style.setProperty("--printed-scale", page.style.zoom);
  page.style.zoom = "";
}

addEventListener("beforeprint", () => {
  document.body.classList.add("on-paper");
  undrawn.forEach(draw);
  document.querySelectorAll(".page").forEach(fitToSheet);
  document.body.classList.remove("on-paper");
});
