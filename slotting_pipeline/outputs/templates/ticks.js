"use strict";
// Ticks stay in this browser. Each is kept under its whole step, so that another plan's step of that number has none.
const bar = document.getElementById("ticks");
const boxes = [...document.querySelectorAll("input[type=checkbox]")];
const keyOf = (box) => ["slotting", bar.dataset.site, bar.dataset.period, box.value, box.name].join("|");
let areKept = true;

function withStorage(use) {
  try {
    use(localStorage);
  } catch {
    areKept = false;
  }
}

function ranges(numbers) {
  const runs = [];
  for (const number of numbers.sort((a, b) => a - b)) {
    const run = runs[runs.length - 1];
    if (run && run[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(",");
}

function showTicks() {
  const ticked = boxes.filter((box) => box.checked).map((box) => Number(box.value));
  bar.hidden = !ticked.length;
  const warning = areKept ? "" : " This browser forgets them when the page is closed.";
  bar.querySelector("span").textContent = `${ticked.length} ticked.${warning} Send this to the planner:`;
  bar.querySelector("code").textContent = `slotting done --period ${bar.dataset.period} --steps ${ranges(ticked)}`;
  for (const link of document.querySelectorAll("nav a")) {
    const stage = document.getElementById(link.hash.slice(1))?.closest("section");
    link.classList.toggle("finished", Boolean(stage) && !stage.querySelector("input:not(:checked)"));
  }
}

for (const box of boxes) {
  withStorage((storage) => (box.checked = storage.getItem(keyOf(box)) !== null));
  box.addEventListener("change", () => {
    withStorage((storage) => (box.checked ? storage.setItem(keyOf(box), "done") : storage.removeItem(keyOf(box))));
    showTicks();
  });
}
bar.querySelector("button").addEventListener("click", () => {
  // The newer clipboard interface is closed to pages that were opened as files.
  getSelection().selectAllChildren(bar.querySelector("code"));
  document.execCommand("copy");
});
showTicks();
