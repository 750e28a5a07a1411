// Turns a chart's rows into panels with a legend, or into a table.

// `say(column, value)` gives a value in words, and `style(group)` a line's colour and dashes.
function seriesOf(chart, rows, groups, { say, style, ink }) {
  const series = groups.flatMap((group) => chart.layers.map((layer) => {
    const own = rows.filter((row) => row[layer.y] != null && (!chart.colour || row[chart.colour] === group));
    const isGroup = chart.colour && !layer.ink;
    return { ...(layer.ink ? { colour: ink, dash: "none" } : style(group)), layer, label: isGroup ? say(chart.colour, group) : layer.label, rows: own };
  }));
  return series.filter((one) => one.rows.length);
}

function swatch({ layer, colour, dash, thick }, opacity) {
  const mark = layer.kind === "points"
    ? element("circle", { cx: 15, cy: 6, r: 3, fill: colour })
    : element("line", { x1: 0, x2: 30, y1: 6, y2: 6, stroke: colour, "stroke-width": layer.kind === "band" ? 12 : thick ? 3.5 : 2, "stroke-dasharray": dash, opacity });
  return element("svg", { width: 30, height: 12, "aria-hidden": true }, mark);
}

// Where lines are many, an entry is a button that picks its line out, and a line picks out its entry.
function legend(series, panels, isOfGroups) {
  const entries = new Map(series.filter((one) => one.label).map((one) => [one.label, one]));
  const box = element("div", { class: "legend" });
  let bands = 0, pinned = null;
  function pickOut(label) {
    for (const node of [...box.children, ...panels.querySelectorAll("[data-label]")]) {
      node.classList.toggle("faded", label != null && node.dataset.label !== label);
    }
  }
  for (const [label, one] of entries.size > 1 || isOfGroups ? entries : []) {
    const mark = swatch(one, one.layer.kind === "band" ? 0.17 * ++bands : 1);
    if (!isOfGroups || entries.size < 3) {
      box.append(element("span", { "data-label": label }, mark, label));
      continue;
    }
    const button = element("button", { type: "button", "data-label": label, "aria-pressed": false }, mark, label);
    button.onpointerenter = button.onfocus = () => pickOut(label);
    button.onpointerleave = button.onblur = () => pickOut(pinned);
    button.onclick = () => {
      pinned = pinned === label ? null : label;
      for (const other of box.children) other.setAttribute("aria-pressed", other.dataset.label === pinned);
      pickOut(pinned);
    };
    box.append(button);
  }
  if (isOfGroups) {
    panels.onpointerover = (event) => pickOut(event.target.closest("[data-label]")?.dataset.label ?? pinned);
    panels.onpointerleave = (event) => event.pointerType === "touch" || pickOut(pinned);
  }
  return box;
}

function drawChart(chart, rows, width, look) {
  const distinct = (name) => (name ? [...new Set(rows.map((row) => row[name]))] : [""]);
  const titles = distinct(chart.facet), groups = distinct(chart.colour);
  const columns = Math.max(1, Math.min(titles.length > 9 ? 4 : titles.length > 1 ? 2 : 1, Math.floor(width / (titles.length > 9 ? 260 : 320))));
  if (chart.x_kind === "name") rows = rows.map((row) => ({ ...row, [chart.x]: look.say(chart.x, row[chart.x]) }));
  const parts = titles.map((title) => [title, seriesOf(chart, rows.filter((row) => !title || row[chart.facet] === title), groups, look)]);
  const drawn = parts.filter(([, series]) => series.length).map(([title, series]) => drawPanel(chart, title && look.say(chart.facet, title), series, width / columns));
  if (!drawn.length) return [element("p", {}, "Nothing to show for this choice.")];
  const panels = element("div", { class: "panels", style: `grid-template-columns: repeat(${columns}, 1fr)` }, ...drawn);
  return [legend(parts.flatMap(([, series]) => series), panels, Boolean(chart.colour)), panels];
}

const IN_CENTS = /^-?\d+\.\d\d( to \d+\.\d\d)?$/; // dollars, sent as text to keep all their digits
const COUNTS = ["n", "horizon", "trades", "seed", "draws", "ess_bulk", "starts_at_best"];

function drawTable(chart, rows, { say, model }) {
  const names = Object.keys(chart.headings).filter((name) => rows.some((row) => row[name] != null));
  const side = (name) => ({ class: rows.some((row) => typeof row[name] === "number" || IN_CENTS.test(row[name])) ? "number" : name });
  const decimals = (name) => (COUNTS.includes(name) ? 0 : ["published", "ours"].includes(name) ? 4 : 3);
  const text = (row, name) => (typeof row[name] === "number" ? row[name].toFixed(decimals(name)) : say(name, row[name] ?? ""));
  const head = element("tr", {}, ...names.map((name) => element("th", { ...side(name), scope: "col" }, chart.headings[name])));
  const body = rows.map((row) => element("tr", { class: names.includes("model") && row.model === model ? "chosen" : "" },
    ...names.map((name) => element("td", side(name), text(row, name)))));
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
  return [element("div", { class: "scroll", role: "region", "aria-label": chart.title }, table)];
}
