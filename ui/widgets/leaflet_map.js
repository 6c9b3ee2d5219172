// The browser's part of a map. Only the browser knows the map's width and the page's theme, so it places the names
// and picks the style. leaflet_map.py describes the data.
const rainscale = (() => {
  const PANES = ["relief", "waters", "tiles", "areas", "outlines"]; // from the bottom up, under the gauges
  const GAP_PX = 2;
  const NAME_HEIGHT_PX = 14;
  const TOWN_CLEARANCE_PX = 26;
  const AREA_PER_TOWN_PX = 28000;
  const HATCHING = `<svg width="0" height="0" style="position: absolute" aria-hidden="true">
    <pattern id="hatching" width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <rect width="1.5" height="7"/></pattern></svg>`;
  const ruler = document.createElement("canvas").getContext("2d");
  let map;
  let names;
  let towns = [];
  let gauges = [];

  const decoded = (text) => JSON.parse(atob(text));
  const corners = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

  function element(text, className) {
    const node = document.createElement("div");
    node.textContent = text; // a user's text stays text
    node.className = className;
    return node;
  }

  function shapes(geometry, pane, style) {
    return L.geoJSON(geometry, { pane, interactive: false, smoothFactor: 0.3, style });
  }

  // The theme

  function followTheme() {
    const background = getComputedStyle(document.documentElement).getPropertyValue("--background-color");
    ruler.fillStyle = background.trim() || "#ffffff"; // read back as #rrggbb
    document.body.classList.toggle("dark", parseInt(ruler.fillStyle.slice(3, 5), 16) < 128);
  }

  // Names

  function placeNames() {
    const size = map.getSize();
    const taken = [];
    const around = (point, reach) => L.bounds(point.subtract([reach, reach]), point.add([reach, reach]));
    const isFree = (box) => L.bounds([0, 0], size).contains(box) && !taken.some((other) => other.overlaps(box));

    function writeBeside(point, radius, text, className, fontPx) {
      ruler.font = `${fontPx}px sans-serif`;
      const width = ruler.measureText(text).width + GAP_PX;
      const reach = radius + GAP_PX;
      const half = NAME_HEIGHT_PX / 2;
      const beside = [[reach, -half], [-reach - width, -half]];
      const stacked = [-width / 2, 0, -width].flatMap((left) => [[left, -reach - 2 * half], [left, reach]]);
      const boxes = [...beside, ...stacked].map((offset) => {
        const corner = point.add(offset);
        return L.bounds(corner, corner.add([width, NAME_HEIGHT_PX]));
      });
      const box = boxes.find(isFree);
      if (box) {
        taken.push(box);
        put(element(text, className), box.min).style.font = `${fontPx}px/${NAME_HEIGHT_PX}px sans-serif`;
      }
      return Boolean(box);
    }

    function put(node, point) {
      L.DomUtil.setPosition(node, map.containerPointToLayerPoint(point));
      return names.appendChild(node);
    }

    names.replaceChildren();
    for (const control of document.querySelectorAll(".leaflet-control")) {
      const { left, top, right, bottom } = control.getBoundingClientRect();
      const origin = map.getContainer().getBoundingClientRect();
      taken.push(L.bounds([left - origin.left, top - origin.top], [right - origin.left, bottom - origin.top]));
    }
    const inView = gauges
      .map((gauge) => ({ ...gauge, point: map.latLngToContainerPoint([gauge.lat, gauge.lon]) }))
      .filter((gauge) => L.bounds([0, 0], size).contains(gauge.point));
    inView.forEach((gauge) => taken.push(around(gauge.point, gauge.reach)));
    const isCrowded = inView.length > (size.x * size.y) / 8000;
    for (const gauge of inView.sort((a, b) => b.selected - a.selected)) {
      if (gauge.selected || !isCrowded) writeBeside(gauge.point, gauge.reach, gauge.name, "name", 12);
    }

    let stillWanted = Math.round((size.x * size.y) / AREA_PER_TOWN_PX);
    for (const [name, lon, lat] of towns) {
      const point = map.latLngToContainerPoint([lat, lon]);
      if (stillWanted > 0 && isFree(around(point, 3)) && writeBeside(point, 2, name, "town", 11)) {
        put(element("", "town town-mark"), point);
        taken.push(around(point, TOWN_CLEARANCE_PX));
        stillWanted -= 1;
      }
    }
  }

  // What stays while the page runs again

  function drawBackdrop(backdrop) {
    L.imageOverlay(backdrop.relief, corners(backdrop.window), { pane: "relief", alt: "" }).addTo(map);
    shapes(backdrop.rivers, "waters", { className: "river", weight: 1 }).addTo(map);
    shapes(backdrop.water, "waters", { className: "water", stroke: false, fillOpacity: 1 }).addTo(map);
    shapes(backdrop.borders, "outlines", { className: "border", weight: 1 }).addTo(map);
    towns = backdrop.towns;
  }

  function addTiles(tiles) {
    const layer = L.tileLayer(tiles.address, { pane: "tiles", attribution: tiles.credit, maxZoom: 19 }).addTo(map);
    layer.once("tileload", () => document.body.classList.add("tiled")); // until then, the backdrop serves
  }

  function start(leafletMap, text) {
    const options = decoded(text);
    const backdrop = window.rainscaleBackdrop;
    map = leafletMap;
    document.title = options.title;
    window.frameElement?.setAttribute("title", options.title);
    document.body.insertAdjacentHTML("beforeend", HATCHING);
    followTheme();
    window.addEventListener("message", () => setTimeout(followTheme));

    PANES.forEach((pane, level) => (map.createPane(pane).style.zIndex = 300 + level));
    names = map.createPane("names");
    L.control.scale({ imperial: false }).addTo(map);
    map.attributionControl.setPrefix(false).addAttribution(options.credit);

    function showAll() {
      map.setMinZoom(0);
      map.fitBounds(corners(options.view), { animate: false });
      if (!options.tiles) {
        map.setMinZoom(Math.min(map.getZoom(), map.getBoundsZoom(corners(backdrop.window), true)));
      }
    }

    showAll();
    drawBackdrop(backdrop);
    if (options.tiles) {
      addTiles(options.tiles);
    } else {
      map.setMaxZoom(Math.max(map.getZoom(), 14)).setMaxBounds(corners(backdrop.window));
    }
    if (options.basin) shapes(options.basin, "outlines", { className: "basin", weight: 2, fill: false }).addTo(map);
    map.on("resize", showAll).on("zoomstart", () => names.replaceChildren()).on("moveend", placeNames);
    const style = document.querySelector("link[rel=stylesheet]");
    style.addEventListener("load", placeNames); // the controls have their places only then
  }

  // What may change when the page runs again

  function drawGauge(group, gauge) {
    const position = [gauge.lat, gauge.lon];
    const ring = { interactive: false, fill: false };
    const style = { radius: gauge.radius, fillColor: gauge.shade, fillOpacity: 1, weight: 1, className: "gauge" };
    const marker = L.circleMarker(position, style);
    marker.feature = { type: "Feature", properties: { number: gauge.number } }; // a click reports this
    const tooltip = element("", "");
    tooltip.append(element(gauge.name, "heading"), element(gauge.record, ""));
    marker.bindTooltip(tooltip).addTo(group);
    if (!gauge.sure) {
      const hole = { radius: gauge.radius * 0.4, interactive: false, weight: 0.5, fillOpacity: 1, className: "hole" };
      L.circleMarker(position, hole).addTo(group);
    }
    if (gauge.selected) {
      L.circleMarker(position, { ...ring, radius: gauge.reach, weight: 2.5, className: "selected" }).addTo(group);
    }
  }

  function draw(group, text) {
    const layer = decoded(text);
    for (const area of layer.areas) {
      const fillColor = area.hatched ? "url(#hatching)" : area.shade;
      const style = { fillColor, fillOpacity: layer.opacity, stroke: false, className: "area" };
      shapes(area.geometry, "areas", style).addTo(group);
    }
    gauges = layer.gauges.map((gauge) => ({ ...gauge, reach: gauge.radius + (gauge.selected ? 3.5 : 0) }));
    gauges.forEach((gauge) => drawGauge(group, gauge));
    if (layer.place) {
      const style = { radius: 9, weight: 2.5, fill: false, interactive: false, className: "place" };
      L.circleMarker(layer.place, style).addTo(group);
    }
    placeNames();
  }

  return { start, draw };
})();
