// Unpacks the page's data, and redraws each figure for the reader's choices.

const bytes = Uint8Array.from(atob(document.getElementById("payload").textContent), (c) => c.charCodeAt(0));
const page = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
const tables = page.tables.map((table) =>
  Object.fromEntries(Object.entries(table).map(([name, c]) => [name, c.values ?? c.codes.map((code) => c.labels[code] ?? null)])));
const form = document.getElementById("choices") ?? document.createElement("form");
const DASHES = ["none", "6 3", "2 2"];

// A choice that a chart does not offer gives its first, and the caption says which that is.
function choose(chart, own) {
  const table = tables[chart.table], made = [];
  let lines = table[chart.columns[0]].map((_, line) => line);
  for (const name of chart.select) {
    const column = table[name], offered = [...new Set(lines.map((line) => column[line]))].filter((value) => value != null);
    const shared = form.elements[name], wanted = shared?.value ?? own[name];
    const value = offered.find((option) => String(option) === wanted) ?? offered[0];
    made.push({ name, value, offered, shared, missed: shared && String(value) !== wanted });
    lines = lines.filter((line) => column[line] == null || column[line] === value);
  }
  return { made, rows: lines.map((line) => Object.fromEntries(chart.columns.map((name) => [name, table[name][line]]))) };
}

// Among more models than there are colours, only the chosen one and the benchmarks stand out.
function styleOf(chart, group, index, groups) {
  const count = page.colours.length;
  if (chart.colour !== "model" || groups.length <= count || !form.elements.model) {
    return { colour: page.colours[index % count], dash: DASHES[Math.floor(index / count) % 3], label: group };
  }
  const accent = group === form.elements.model?.value ? 0 : Object.hasOwn(page.accents, group) ? page.accents[group] : -1;
  return { colour: page.colours[accent] ?? page.muted, dash: "none", label: accent < 0 ? "other models" : group, front: accent >= 0 };
}

function seriesOf(chart, rows, groups) {
  const series = groups.flatMap((group, index) => chart.layers.map((layer) => {
    const style = layer.ink ? { colour: page.ink, dash: "none" } : styleOf(chart, group, index, groups);
    const own = rows.filter((row) => row[layer.y] != null && (!chart.colour || row[chart.colour] === group));
    return { ...style, layer, label: style.label || layer.label, rows: own };
  }));
  return series.filter((one) => one.rows.length).sort((a, b) => Number(a.front ?? 0) - Number(b.front ?? 0));
}

function legend(series) {
  const entries = new Map(series.filter((one) => one.label).map((one) => [one.label, one]));
  let bands = 0;
  return element("div", { class: "legend" }, ...[...entries].filter(() => entries.size > 1).map(([label, { layer, colour, dash }]) => {
    const band = layer.kind === "band";
    const mark = layer.kind === "points"
      ? element("circle", { cx: 11, cy: 6, r: 3, fill: colour })
      : element("line", { x1: 0, x2: 22, y1: 6, y2: 6, stroke: colour, "stroke-width": band ? 12 : 2, "stroke-dasharray": dash, opacity: band ? 0.17 * ++bands : 1 });
    return element("span", {}, element("svg", { width: 22, height: 12, "aria-hidden": true }, mark), label);
  }));
}

function drawChart(chart, rows, width) {
  const distinct = (name) => (name ? [...new Set(rows.map((row) => row[name]))] : [""]);
  const titles = distinct(chart.facet), groups = distinct(chart.colour);
  const columns = Math.max(1, Math.min(titles.length > 9 ? 4 : titles.length > 1 ? 2 : 1, Math.floor(width / (titles.length > 9 ? 220 : 320))));
  const panels = titles.map((title) => [title, seriesOf(chart, rows.filter((row) => !title || row[chart.facet] === title), groups)]);
  const drawn = panels.filter(([, series]) => series.length).map(([title, series]) => drawPanel(chart, title, series, width / columns));
  if (!drawn.length) return [element("p", {}, "Nothing to show for this choice.")];
  return [legend(panels.flatMap(([, series]) => series)), element("div", { class: "panels", style: `grid-template-columns: repeat(${columns}, 1fr)` }, ...drawn)];
}

const IN_CENTS = /^-?\d+\.\d\d$/; // dollars, sent as text to keep all their digits

function drawTable(chart, rows) {
  const names = Object.keys(chart.headings).filter((name) => rows.some((row) => row[name] != null));
  const side = (name) => ({ class: rows.some((row) => typeof row[name] === "number" || IN_CENTS.test(row[name])) ? "number" : name });
  const decimals = (name) => (["n", "trades", "seed", "draws", "ess_bulk", "starts_at_best"].includes(name) ? 0 : ["published", "ours"].includes(name) ? 4 : 3);
  const text = (row, name) => (typeof row[name] === "number" ? row[name].toFixed(decimals(name)) : row[name] ?? "");
  const head = element("tr", {}, ...names.map((name) => element("th", { ...side(name), scope: "col" }, chart.headings[name])));
  const body = rows.map((row) => element("tr", { class: names.includes("model") && row.model === form.elements.model?.value ? "chosen" : "" },
    ...names.map((name) => element("td", side(name), text(row, name)))));
  return [element("table", {}, element("thead", {}, head), element("tbody", {}, ...body))];
}

function download(chart, rows) {
  const cell = (value) => (typeof value === "string" && !IN_CENTS.test(value) ? `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"` : value ?? "");
  const lines = [[...chart.columns, "data"], ...rows.map((row) => [...Object.values(row), page.label])];
  const url = URL.createObjectURL(new Blob([lines.map((line) => `${line.map(cell).join(",")}\n`).join("")], { type: "text/csv" }));
  element("a", { href: url, download: `${chart.name}.csv` }).click();
}

function show(figure, own) {
  const chart = page.charts[figure.id], { made, rows } = choose(chart, own);
  figure.querySelector(".shown").replaceChildren(...made.filter(({ value }) => value != null).map(({ name, value, offered, shared, missed }) => {
    if (shared || offered.length < 2) return element("span", {}, `${name}: ${value}${missed ? ` (there is none for ${shared.value})` : ""}`);
    const menu = element("select", {}, ...offered.map((option) => new Option(option, option, false, option === value)));
    menu.onchange = () => show(figure, Object.assign(own, { [name]: menu.value }));
    return element("label", {}, `${name} `, menu);
  }));
  figure.querySelector(".drawing").replaceChildren(...(chart.layers.length ? drawChart(chart, rows, Math.max(figure.clientWidth, 240)) : drawTable(chart, rows)));
  figure.querySelector("button").onclick = () => download(chart, rows);
}

const figures = [...document.querySelectorAll("figure")].map((figure) => [figure, {}]);
let drawnWidth = 0;
function showAll() {
  drawnWidth = innerWidth;
  for (const [figure, own] of figures) show(figure, own);
}
form.onchange = showAll;
addEventListener("resize", () => innerWidth === drawnWidth || showAll());
showAll();
document.body.dataset.ready = "true";
