// The narrow stretches, coloured by the hours that pickers wait for each. It builds on maps.js.
if (data.waiting) {
  const { stretches, hours } = data.waiting, longest = most(Object.values(hours).flat()) || 1;
  const colours = ["#fee8c8", "#fdbb84", "#ef6548", "#b30000", "#4d0000"], step = longest / colours.length;
  const shown = (value) => counted(+value.toPrecision(2), "hour", 4);
  for (const svg of document.querySelectorAll("svg[data-waiting]")) {
    const layout = layouts[svg.dataset.waiting];
    drawBuilding(svg, (at) => (layout.sku[at] === FREE ? data.freeColour : "#b6c8d6"), layout, lowestLevel);
    const signs = svg.querySelector("rect");
    stretches.forEach(([x, y, toX, toY], stretch) => {
      const own = hours[svg.dataset.waiting][stretch];
      if (!own) return;
      const colour = colours[Math.min(Math.floor(own / step), colours.length - 1)];
      const line = add(svg, "path", { class: "waiting", d: `M${x} ${-y}L${toX} ${-toY}`, stroke: colour, "stroke-width": 0.42 * data.pitch });
      add(line, "title", {}, `${shown(own)} of waiting`);
      svg.insertBefore(line, signs);
    });
  }
  colours.forEach((colour, number) => {
    const entry = add(byId("waiting-legend"), "span", {});
    add(entry, "i", { style: `background:${colour}` });
    entry.append(`up to ${shown((number + 1) * step)}`);
  });
}
