// The card that answers "why here?" for one SKU. It builds on maps.js.
function showSku(sku) {
  const card = byId("sku-card"), { stories, units } = data, scenarios = [...new Set(SIDES.map((side) => byId(side).value))];
  card.replaceChildren();
  card.hidden = sku === undefined;
  if (card.hidden) return;
  const shown = (value, digits = 1) => value.toLocaleString("en", { maximumFractionDigits: digits });
  add(card, "h3", {}, skuName(sku));
  const cases = stories.casesPerDay[sku];
  const demand = `Forecast: ${counted(cases ?? 0, data.units.case, 2)} in ${counted(stories.visitsPerDay[sku] ?? 0, "order", 2)} a day. By orders it ranks number ${stories.rank[sku]}, and it is in class ${skus.abc[sku] ?? "none"}.`;
  if (cases !== null) add(card, "p", {}, `${demand} ${stories.adjustment[sku] ?? ""}`);
  const place = (layout, at) => {
    const i = layout.place[at], height = locations.z_m[i] === null ? "" : `, ${shown(locations.z_m[i] / units.shortM, 2)} ${units.short} high`;
    const unit = locations.pick_unit[i] ? `for ${locations.pick_unit[i]}s, ` : "";
    return `${positionName(layout, at)} (${unit}${shown(locations.exit_m[i] / units.shortM, 0)} ${units.short} from an exit${height})`;
  };
  // Space and hours are known only for the two layouts that the headline compares.
  const isCounted = (name) => name in stories.hours, ifCounted = (valueOf) => (name) => (isCounted(name) ? valueOf(name) : "not counted");
  const causes = [...new Set(scenarios.filter(isCounted).flatMap((name) => Object.keys(stories.hours[name])))];
  const hoursOf = (name, cause) => (stories.hours[name][cause]?.[sku] ?? 0) / units.months;
  const total = (name) => causes.reduce((sum, cause) => sum + hoursOf(name, cause), 0);
  const rows = {
    Place: (name) => layouts[name].sku.flatMap((held, at) => (held === sku ? [place(layouts[name], at)] : [])).join("\n") || "none",
    Space: ifCounted((name) => {
      const held = stories.space[name][sku];
      return held ? counted(held, data.units.case) + (cases ? `, for ${counted(held / cases, "day", 1)}` : "") : "none";
    }),
    ...Object.fromEntries(causes.map((cause) => [`${cause}, hours a month`, ifCounted((name) => shown(hoursOf(name, cause), 2))])),
    "Cost a month": ifCounted((name) => `${counted(total(name), "hour", 2)}, ${shown(total(name) * units.hourly, 0)} ${units.currency}`),
  };
  const table = add(card, "table", {}), head = add(add(table, "thead", {}), "tr", {}), body = add(table, "tbody", {});
  for (const text of ["", ...scenarios.map((name) => data.scenarioNames[name])]) add(head, "th", { class: "text" }, text);
  for (const [label, valueOf] of Object.entries(rows)) {
    const row = add(body, "tr", {});
    add(row, "th", {}, label);
    for (const name of scenarios) add(row, "td", {}, valueOf(name));
  }
  if (byId("after").value === "plan") add(card, "p", { class: "why" }, stories.reasons[stories.reason[sku]]);
  add(card, "p", { class: "soft" }, "The travel between two picks is shared between their SKUs, so a SKU's hours can change even if it stays.");
}
