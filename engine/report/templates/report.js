const SHEET_HEIGHT_PX = 955;  // Letter less its margins, and a little to spare; A4 is higher
const SMALLEST_SCALE = 0.75;

for (const source of document.querySelectorAll(".chart + script")) {
  const {data, layout} = JSON.parse(source.textContent);
  Plotly.newPlot(source.previousElementSibling, data, {...layout, template: theme}, {displayModeBar: false, responsive: true});
}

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
  document.querySelectorAll(".page").forEach(fitToSheet);
  document.body.classList.remove("on-paper");
});
