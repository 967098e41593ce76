"use strict";
// Users' text only ever goes into textContent, so it stays text.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { skus, locations, layouts } = data;
const FREE = -1, MOST_LISTED = 5;
const SIDES = ["before", "after"];
const RAMP = ["#fde725", "#7ad151", "#22a884", "#2a788e", "#440154"]; // Viridis.
const ZONE_COLOURS = ["#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#332288"];
const UNKNOWN = "#8c959f", BLOCKED = "#1f2328";

// A layout lists its positions location by location: `first` is each location's first, and `place` each one's location.
for (const layout of Object.values(layouts)) {
  layout.place = layout.division.flatMap((count, i) => Array(count).fill(i));
  layout.first = [0];
  for (const count of layout.division) layout.first.push(layout.first.at(-1) + count);
}
const skusAt = (layout, i) => layout.sku.slice(layout.first[i], layout.first[i + 1]);

function add(parent, tag, attributes, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

const counted = (number, noun, digits = 0) => {
  const shown = number.toLocaleString("en", { maximumFractionDigits: digits });
  return `${shown} ${noun}${shown === "1" ? "" : "s"}`;
};
const least = (values) => values.reduce((a, b) => Math.min(a, b));
const most = (values) => values.reduce((a, b) => Math.max(a, b));
const bounds = { left: data.bounds[0], front: data.bounds[1], right: data.bounds[2], rear: data.bounds[3] };
const em = Math.max(bounds.right - bounds.left, bounds.rear - bounds.front) / 42;
const floorNamesAbove = Math.max(0, most(data.aisles.map(([, , y]) => y)) - bounds.rear) + 1.3 * em;

// The page's y runs down and the building's runs up, so every y is negated.
function drawBuilding(svg, colourOf, layout, shownLevel) {
  const width = bounds.right - bounds.left;
  svg.replaceChildren();
  const above = floorNamesAbove + 1.2 * em;
  svg.setAttribute("viewBox", [bounds.left - em, -bounds.rear - above, width + 2 * em, bounds.rear - bounds.front + above + 4.2 * em].join(" "));
  const label = { "font-size": em, "text-anchor": "middle", fill: "#59636e" };
  const lines = data.paths.map(([x, y, toX, toY]) => `M${x} ${-y}L${toX} ${-toY}`);
  add(svg, "path", { d: lines.join(""), stroke: "#e3e7eb", "stroke-width": Math.min(0.5 * em, 0.15 * data.pitch), "stroke-linecap": "square" });
  locations.location.forEach((_, i) => {
    if (locations.level[i] !== shownLevel) return;
    const division = layout.division[i], strip = locations.width[i] / division;
    for (let level = 0; level < division; level++) {
      const at = layout.first[i] + level;
      const rect = add(svg, "rect", {
        "data-at": at, x: locations.left[i] + level * strip, y: -locations.bottom[i] - locations.height[i],
        width: division > 1 ? 0.82 * strip : strip, height: locations.height[i], fill: colourOf(at),
      });
      if (locations.turn[i]) rect.setAttribute("transform", `rotate(${-locations.turn[i]})`);
      if (locations.kind[i] === "floor") rect.setAttribute("style", `stroke:#1f2328;stroke-width:${locations.height[i] / 12}`);
    }
  });
  drawSigns(svg, label);
  const length = [500, 100, 50, 10, 5, 1].find((own) => own * data.units.shortM <= width / 4) || 1;
  const metres = length * data.units.shortM, y = -bounds.front + 3.3 * em;
  add(svg, "rect", { x: bounds.left, y, width: metres, height: em / 6, fill: "#59636e" });
  add(svg, "text", { ...label, "text-anchor": "start", x: bounds.left + metres + em / 2, y: y + em / 2.5 }, `${length} ${data.units.short}`);
}

// The arrows of one-way paths, the doors, and the names of the floors and of as many aisles as there is room for.
function drawSigns(svg, label) {
  const size = Math.min(0.45 * em, 0.18 * data.pitch);
  for (const [x, y, toX, toY] of data.paths.filter(([, , , , isOneWay]) => isOneWay)) {
    const transform = `translate(${(x + toX) / 2} ${-(y + toY) / 2}) rotate(${(Math.atan2(y - toY, toX - x) * 180) / Math.PI})`;
    add(svg, "path", { class: "one-way", d: `M${size} 0L${-size} ${size}V${-size}z`, fill: "#59636e", transform });
  }
  const written = [];
  function write(text, x, y) {
    const half = em * (0.3 * text.length + 0.2);
    if (written.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < em)) return;
    written.push({ x, y, half });
    add(svg, "text", { ...label, x, y, stroke: "white", "stroke-width": em / 5, "paint-order": "stroke" }, text);
  }
  for (const [name, x, y] of data.doors) {
    const shape = name.startsWith("stairs") ? `v${0.8 * em}h${em}v${-0.8 * em}z` : `h${em}l${-0.5 * em} ${0.9 * em}z`;
    add(svg, "path", { d: `M${x - 0.5 * em} ${-y - 0.4 * em}${shape}`, fill: name === "exit" ? "#1f2328" : "#59636e" });
    write(name, x, -y + 1.5 * em);
  }
  for (const [name, x, y] of data.aisles) write(name, x, -y);
  if (data.floors.length === 1) return;
  for (const [name, x, y] of data.floors) add(svg, "text", { ...label, "text-anchor": "start", "font-weight": 700, x, y: -y - floorNamesAbove }, `Floor ${name}`);
}

// One row of racks or shelves for each side of the aisle, as a picker sees it.
function drawAisle(svg, colourOf, layout, aisle) {
  const own = locations.location.map((_, i) => i).filter((i) => locations.aisle[i] === aisle);
  const front = least(own.map((i) => locations.bottom[i]));
  const length = Math.max(most(own.map((i) => locations.bottom[i] + locations.height[i])) - front, 12);
  const unit = length / 42, top = most(own.map((i) => locations.level[i])), rowHeight = 1.7 * unit;
  const sides = [...new Set(own.map((i) => locations.side[i]))].sort(), panel = top * rowHeight + 2.4 * unit;
  svg.replaceChildren();
  svg.setAttribute("viewBox", [front - 6 * unit, 0, length + 6 * unit, sides.length * panel].join(" "));
  const label = { "font-size": unit, fill: "#59636e" };
  sides.forEach((side, row) => {
    const here = own.filter((i) => locations.side[i] === side), y = (level) => row * panel + 1.8 * unit + (top - level) * rowHeight;
    add(svg, "text", { ...label, x: front, y: row * panel + 1.3 * unit }, `${side ? `Side ${side}, from` : "From"} the front of the aisle to its rear`);
    for (const level of new Set(here.map((i) => locations.level[i]))) {
      const z = locations.z_m[here.find((i) => locations.level[i] === level)], isGolden = z !== null && data.goldenZone[0] <= z && z <= data.goldenZone[1];
      add(svg, "text", { ...label, "font-weight": isGolden ? 700 : 400, x: front - 6 * unit, y: y(level) + 1.1 * unit }, z === null ? `level ${level}` : `${level}: ${+(z / data.units.shortM).toFixed(2)} ${data.units.short}`);
    }
    for (const i of here) {
      const division = layout.division[i], isShelf = locations.kind[i] === "shelf";
      for (let part = 0; part < division; part++) {
        const at = layout.first[i] + part, [width, height] = isShelf ? [locations.height[i] / division, rowHeight] : [locations.height[i], rowHeight / division];
        add(svg, "rect", {
          "data-at": at, x: locations.bottom[i] + isShelf * part * width, y: y(locations.level[i]) + !isShelf * (division - 1 - part) * height,
          width: 0.92 * width, height: 0.9 * height, fill: colourOf(at),
        });
      }
    }
  });
}

function ramp(values, named) {
  const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
  const tops = [...new Set(RAMP.map((_, i) => sorted[Math.ceil(((i + 1) * sorted.length) / RAMP.length) - 1]))];
  const colour = (step) => RAMP[Math.round((step * (RAMP.length - 1)) / Math.max(tops.length - 1, 1))];
  return {
    legend: tops.map((top, step) => [`up to ${named(top)}`, colour(step)]),
    of: (value) => (value === null ? UNKNOWN : colour(tops.findIndex((top) => value <= top))),
  };
}

function picksPerPosition(layout) {
  const positions = new Map();
  for (const sku of layout.sku) positions.set(sku, (positions.get(sku) || 0) + 1);
  return layout.sku.map((sku) => (sku === FREE ? null : skus.picks[sku] / positions.get(sku)));
}

function categories(legend, keyOf) {
  const colours = new Map(legend);
  return { legend, colour: (side, at) => colours.get(keyOf(side, at)) || UNKNOWN };
}

// Each takes the two layouts shown, and gives a legend and the colour of a position in use.
const COLOURINGS = {
  family: (shown) => categories(data.familyColours, (side, at) => skus.family[shown[side].sku[at]]),
  abc: (shown) => categories([["A", "#0072B2"], ["B", "#E69F00"], ["C", "#009E73"]], (side, at) => skus.abc[shown[side].sku[at]]),
  division: (shown) => {
    const legend = [["undivided", "#56B4E9"], ["halves", "#E69F00"], [shown[0].division.some((count) => count > 3) ? "thirds or finer" : "thirds", "#332288"]];
    return categories(legend, (side, at) => legend[Math.min(shown[side].division[shown[side].place[at]], 3) - 1][0]);
  },
  changed: ([a, b]) => categories([["differs", "#D55E00"], ["the same", "#b6c8d6"]], (side, at) => {
    const own = [a, b][side], i = own.place[at], level = at - own.first[i];
    return a.division[i] === b.division[i] && skusAt(a, i)[level] === skusAt(b, i)[level] ? "the same" : "differs";
  }),
  zone: (shown) => {
    const zoneOf = (i) => locations.zone[i] ?? "no zone", names = [...new Set(locations.zone.map((_, i) => zoneOf(i)))].sort();
    return categories(names.map((name, i) => [name, ZONE_COLOURS[i % ZONE_COLOURS.length]]), (side, at) => zoneOf(shown[side].place[at]));
  },
  unit: (shown) => categories([["pieces", "#E69F00"], ["cases", "#0072B2"], ["either", "#b6c8d6"]], (side, at) => {
    const unit = locations.pick_unit[shown[side].place[at]];
    return unit ? `${unit}s` : "either";
  }),
  weight: (shown) => {
    const scale = ramp(skus.weight, (weight) => `${+weight.toFixed(1)} ${data.units.weight}`);
    return { legend: scale.legend, colour: (side, at) => scale.of(skus.weight[shown[side].sku[at]]) };
  },
  heat: (shown) => {
    const heat = shown.map(picksPerPosition), scale = ramp([0, ...heat.flat()], (picks) => counted(picks, "pick"));
    return { legend: scale.legend, colour: (side, at) => scale.of(heat[side][at]) };
  },
};

const lowestLevel = least(locations.level);
const drawingsOf = (name) => [byId(`${name}-map`), byId(`${name}-aisle`)].filter(Boolean);
const shownLayouts = () => SIDES.map((side) => layouts[byId(side).value]);

function drawMaps() {
  const shown = shownLayouts(), { legend, colour } = COLOURINGS[byId("colouring").value](shown);
  const empty = (side, at) => (locations.blocked[shown[side].place[at]] ? BLOCKED : data.freeColour);
  SIDES.forEach((name, side) => {
    const colourOf = (at) => (shown[side].sku[at] === FREE ? empty(side, at) : colour(side, at));
    drawBuilding(byId(`${name}-map`), colourOf, shown[side], Number(byId("level")?.value ?? lowestLevel));
    if (byId("aisle")) drawAisle(byId(`${name}-aisle`), colourOf, shown[side], Number(byId("aisle").value));
  });
  byId("legend").replaceChildren();
  for (const [text, swatch] of [...legend, ["free", data.freeColour], ...(locations.blocked.includes(true) ? [["blocked", BLOCKED]] : [])]) {
    const entry = add(byId("legend"), "span", {});
    add(entry, "i", { style: `background:${swatch}` });
    entry.append(text);
  }
  search();
}

function positionName(layout, at) {
  const i = layout.place[at];
  const letters = (n) => (n > 26 ? letters(Math.floor((n - 1) / 26)) : "") + String.fromCharCode(65 + ((n - 1) % 26));
  const level = at - layout.first[i] + 1, fields = { location: locations.location[i], level, letter: letters(level) };
  return layout.division[i] > 1 ? data.positionPattern.replace(/\{(\w+)\}/g, (_, name) => fields[name]) : fields.location;
}

const skuName = (sku) => `${skus.sku[sku]} ${skus.description[sku] ?? "(not in the master)"}`;

const currentQuery = () => byId("search").value.trim().toLowerCase();

// The positions of a layout that have that name, or whose location has.
const positionsNamed = (layout, query) => layout.place.flatMap((i, at) =>
  [locations.location[i], positionName(layout, at)].some((name) => name.toLowerCase() === query) ? [at] : []);

// The SKU with that code, else those at the place of that name, else those whose name holds the text.
function foundSkus() {
  const query = currentQuery();
  const numbers = skus.sku.map((_, sku) => sku);
  const exact = numbers.filter((sku) => skus.sku[sku].toLowerCase() === query);
  if (!query || exact.length) return new Set(exact);
  const there = shownLayouts().flatMap((layout) => positionsNamed(layout, query).map((at) => layout.sku[at]));
  if (there.length) return new Set(there.filter((sku) => sku !== FREE));
  return new Set(numbers.filter((sku) => skuName(sku).toLowerCase().includes(query)));
}

function namedLocation() {
  const places = shownLayouts().flatMap((layout) => positionsNamed(layout, currentQuery()).map((at) => layout.place[at]));
  return places[0] ?? -1;
}

// A map shows one level and one aisle, so it turns to the location or the one SKU that was asked for.
function turnToFound() {
  const found = foundSkus(), named = namedLocation();
  const placesIn = (layout) => layout.place.filter((_, at) => found.has(layout.sku[at]));
  const [before, after] = shownLayouts().map(placesIn);
  const places = named >= 0 ? [named] : found.size !== 1 ? [] : after.length ? after : before;
  const isShown = (i, chooser, values) => !byId(chooser) || Number(byId(chooser).value) === values[i];
  const choosers = [["level", locations.level], ["aisle", locations.aisle]];
  if (!places.length || places.some((i) => choosers.every((each) => isShown(i, ...each)))) return search();
  for (const [chooser, values] of choosers) {
    const option = [...(byId(chooser)?.options ?? [])].find(({ value }) => Number(value) === values[places[0]]);
    if (option) option.selected = true;
  }
  drawMaps();
}

function search() {
  const query = currentQuery(), shown = shownLayouts(), found = foundSkus();
  for (const [svg, side] of SIDES.flatMap((name, side) => drawingsOf(name).map((svg) => [svg, side]))) {
    svg.classList.toggle("searching", Boolean(query));
    svg.querySelectorAll(".ring").forEach((ring) => ring.remove());
    for (const rect of svg.querySelectorAll("rect[data-at]")) {
      if (rect.classList.toggle("found", found.has(shown[side].sku[rect.dataset.at])) && found.size <= MOST_LISTED) {
        const [x, y, width, height] = ["x", "y", "width", "height"].map((size) => Number(rect.getAttribute(size)));
        add(svg, "circle", { class: "ring", cx: x + width / 2, cy: y + height / 2, r: em, transform: rect.getAttribute("transform") ?? "" });
      }
    }
  }
  const where = (layout, sku) => layout.sku.flatMap((held, at) => (held === sku ? [positionName(layout, at)] : [])).join(", ") || "nowhere";
  const lines = [...found].slice(0, MOST_LISTED).map((sku) => `${skuName(sku)}: ${where(shown[0], sku)} → ${where(shown[1], sku)}`);
  if (found.size > MOST_LISTED) lines.push(`and ${found.size - MOST_LISTED} more`);
  const nothing = query && !found.size && (namedLocation() < 0 ? "Nothing found." : "It is free on both maps.");
  byId("found").textContent = nothing || lines.join("\n");
  showSku(found.size === 1 ? [...found][0] : undefined);
}

function showTip(event, layout) {
  const tip = byId("tip"), at = event.target.dataset?.at;
  tip.hidden = at === undefined;
  if (tip.hidden) return;
  const first = layout.first[layout.place[at]], lines = [];
  for (let level = layout.division[layout.place[at]] - 1; level >= 0; level--) {
    const sku = layout.sku[first + level];
    lines.push(`${positionName(layout, first + level)}: ${sku === FREE ? "free" : skuName(sku)}`);
    if (sku !== FREE && skus.family[sku] !== null) lines.push(`\u2003${skus.family[sku]}, ${skus.subfamily[sku]}, class ${skus.abc[sku] ?? "none"}, ${counted(skus.picks[sku], "pick")}`);
  }
  tip.textContent = lines.join("\n");
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.max(4, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8))}px`;
}

for (const svg of document.querySelectorAll("svg[data-tour]")) {
  const layout = layouts[svg.dataset.tour], route = data.tour.routes[svg.dataset.tour];
  drawBuilding(svg, (at) => (layout.sku[at] === FREE ? data.freeColour : "#b6c8d6"), layout, lowestLevel);
  for (const corners of route.lines) add(svg, "polyline", { class: "route", points: corners.map(([x, y]) => `${x},${-y}`).join(" ") });
  for (const [x, y] of route.stops) add(svg, "circle", { cx: x, cy: -y, r: 0.42 * em, fill: "#1f2328" });
}
for (const svg of document.querySelectorAll("svg[data-divisions]")) {
  const layout = layouts[svg.dataset.divisions], { colour } = COLOURINGS.division([layout]);
  drawBuilding(svg, (at) => (layout.sku[at] === FREE ? data.freeColour : colour(0, at)), layout, lowestLevel);
}
SIDES.forEach((name, side) => {
  byId(name).addEventListener("change", drawMaps);
  for (const svg of drawingsOf(name)) {
    for (const kind of ["pointermove", "pointerdown"]) svg.addEventListener(kind, (event) => showTip(event, shownLayouts()[side]));
    svg.addEventListener("click", (event) => {
      const sku = shownLayouts()[side].sku[event.target.dataset.at] ?? FREE;
      byId("search").value = sku === FREE ? "" : skus.sku[sku];
      search();
    });
    svg.addEventListener("mouseleave", () => (byId("tip").hidden = true));
  }
});
for (const chooser of ["level", "aisle"]) byId(chooser)?.addEventListener("change", drawMaps);
byId("colouring").addEventListener("change", drawMaps);
byId("search").addEventListener("input", turnToFound);
drawMaps();
