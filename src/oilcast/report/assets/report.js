// Unpacks the page's data, and redraws each open figure for the reader's choices.

const bytes = Uint8Array.from(atob(document.getElementById("payload").textContent), (c) => c.charCodeAt(0));
const page = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
const tables = page.tables.map((table) =>
  Object.fromEntries(Object.entries(table).map(([name, c]) => [name, c.values ?? c.codes.map((code) => c.labels[code] ?? null)])));
const words = new Map(page.words.map(([column, value, said]) => [`${column} ${value}`, said]));
const say = (column, value) => words.get(`${column} ${value}`) ?? String(value);
const form = document.getElementById("choices") ?? document.createElement("form");
const shared = page.chosen; // A choice of these in one figure holds for all.
const figures = new Map([...document.querySelectorAll("figure")].map((figure) => [figure, {}]));
const folds = [...document.querySelectorAll("details")];

// Where a chart lacks what was chosen, it takes its first, and its menu shows that.
function choose(chart, own) {
  const table = tables[chart.table], made = [];
  const pick = (name, offered) => {
    const wanted = String(shared[name] ?? own[name]);
    made.push({ name, offered, value: offered.find((option) => String(option) === wanted) ?? offered[0] });
    return made.at(-1).value;
  };
  let lines = table[chart.columns[0]].map((_, line) => line);
  for (const name of chart.select) {
    const column = table[name], isOffered = (value) => value != null && (name !== "horizon" || (page.horizons?.includes(value) ?? true));
    const value = pick(name, [...new Set(lines.map((line) => column[line]))].filter(isOffered));
    lines = lines.filter((line) => column[line] == null || column[line] === value);
  }
  const rows = lines.map((line) => Object.fromEntries(chart.columns.map((name) => [name, table[name][line]])));
  const dollars = Object.keys(chart.dollars).length ? pick("dollars", Object.keys(chart.dollars)) : null;
  for (const row of dollars ? rows : []) {
    for (const name of dollars === "nominal" ? chart.drawn_columns : []) {
      row[name] = row[name] == null || row.price_level == null ? null : Number((row[name] * row.price_level).toPrecision(4));
    }
    delete row.price_level;
    row.unit = chart.dollars[dollars];
  }
  return { made: made.filter(({ value }) => value != null), rows, unit: chart.dollars[dollars] ?? chart.y_label };
}

function styleOf(chart, group) {
  const index = Math.max(0, chart.groups.indexOf(group)), count = page.colours.length;
  const dash = page.dashes[Math.floor(index / count) % page.dashes.length].join(" ") || "none";
  return { colour: page.colours[index % count], dash, thick: chart.colour === "model" && group === shared.model };
}

function download(chart, rows) {
  const cell = (value) => (typeof value === "string" && !IN_CENTS.test(value) ? `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"` : value ?? "");
  const lines = [[...Object.keys(rows[0] ?? {}), "data"], ...rows.map((row) => [...Object.values(row), page.label])];
  const url = URL.createObjectURL(new Blob([lines.map((line) => `${line.map(cell).join(",")}\n`).join("")], { type: "text/csv" }));
  element("a", { href: url, download: `${chart.name}.csv` }).click();
}

function control(figure, { name, value, offered }) {
  const title = say("", name), isAtTheTop = Boolean(form.elements[name]);
  if (isAtTheTop && String(value) !== shared[name]) {
    return element("span", {}, `This figure has nothing for ${say(name, shared[name])}, and shows ${say(name, value)}.`);
  }
  if (isAtTheTop || offered.length < 2) return name === "dollars" ? "" : element("span", {}, `${title}: ${say(name, value)}`);
  const menu = element("select", { name }, ...offered.map((option) => new Option(say(name, option), option, false, option === value)));
  menu.onchange = () => {
    (name in shared ? shared : figures.get(figure))[name] = menu.value;
    name in shared ? showAll() : show(figure);
  };
  return element("label", {}, `${title} `, menu);
}

// The menu in use stays in place, since replacing it would lose the keyboard's focus.
function showControls(figure, made) {
  const box = figure.querySelector(".shown"), inUse = box.contains(document.activeElement) ? document.activeElement : null;
  const controls = made.map((choice) => control(figure, choice)), place = made.findIndex(({ name }) => name === inUse?.name);
  if (place < 0) return box.replaceChildren(...controls);
  for (const node of [...box.childNodes]) if (node !== inUse.parentNode) node.remove();
  box.prepend(...controls.slice(0, place));
  box.append(...controls.slice(place + 1));
}

function show(figure) {
  const chart = page.charts[figure.id], { made, rows, unit } = choose(chart, figures.get(figure));
  const look = { say, ink: page.ink, model: shared.model, style: (group) => styleOf(chart, group) };
  showControls(figure, made);
  figure.querySelector(".drawing").replaceChildren(
    ...(chart.layers.length ? drawChart({ ...chart, y_label: unit }, rows, Math.max(figure.clientWidth, 240), look) : drawTable(chart, rows, look)));
  for (const box of figure.querySelectorAll(".scroll")) if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  figure.querySelector(".download").onclick = () => download(chart, rows);
}

let drawnWidth = 0;
function showAll() {
  drawnWidth = innerWidth;
  for (const menu of form.elements) shared[menu.name] = menu.value;
  for (const list of document.querySelectorAll("#answers > dl")) {
    list.hidden = list.dataset.target !== shared.target || list.dataset.dollars !== shared.dollars;
  }
  for (const figure of figures.keys()) if (!figure.closest("details:not([open])")) show(figure);
}

const unfold = document.getElementById("unfold"), areAllOpen = () => folds.every((fold) => fold.open);
unfold.onclick = () => {
  const open = !areAllOpen();
  for (const fold of folds) fold.open = open;
};
for (const fold of folds) {
  fold.ontoggle = () => {
    if (fold.open) fold.querySelectorAll("figure").forEach(show);
    unfold.textContent = areAllOpen() ? "Close all sections" : "Open all sections";
  };
}
form.onchange = showAll;
addEventListener("resize", () => innerWidth === drawnWidth || showAll());
showAll();
document.body.dataset.ready = "true";
