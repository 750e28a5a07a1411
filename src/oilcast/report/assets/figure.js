// Turns a chart's rows into panels with a legend, or into a table.
//
// A "look" tells how to present them:
//   wordsFor(column, value)  a value in words
//   styleOf(group)           a line's { colour, dash, thick }
//   ink                      the colour of what was observed
//   chosenModel              the model that stands out

const MOST_PANELS_IN_TWO_COLUMNS = 9;
const FEWEST_LINES_TO_HIGHLIGHT = 3; // With fewer, a legend's entries need not be buttons.
const SWATCH_OPACITY_PER_BAND = 0.17;
// A dollar amount or a range of two, such as "61.15 to 131.89". They are sent as text, because
// the page's numbers have only four digits.
const DOLLARS_AS_TEXT = /^-?\d+\.\d\d( to -?\d+\.\d\d)?$/;
const COUNT_COLUMNS = [
  "n", "n_eia", "horizon", "trades", "seed", "draws", "ess_bulk", "starts_at_best",
  "origins", "origins_on_monthly_means",
];
const REPLICATION_COLUMNS = ["published", "ours", "seed_spread", "alternative"];

/** Draw a chart's rows in this width, a panel for each facet. Returns the elements to show. */
function drawChart(chart, rows, width, look) {
  const valuesIn = (column) => (column ? distinct(rows.map((row) => row[column])) : [""]);
  const facets = valuesIn(chart.facet);
  const groups = valuesIn(chart.colour);
  const columns = countPanelColumns(facets.length, width);
  if (chart.x_kind === "name") {
    rows = rows.map((row) => ({ ...row, [chart.x]: look.wordsFor(chart.x, row[chart.x]) }));
  }

  const panels = [];
  const allSeries = [];
  for (const facet of facets) {
    const facetRows = facet ? rows.filter((row) => row[chart.facet] === facet) : rows;
    const series = splitIntoSeries(chart, facetRows, groups, look);
    if (!series.length) continue;
    const title = facet ? look.wordsFor(chart.facet, facet) : "";
    panels.push(drawPanel(chart, series, { title, width: width / columns }));
    allSeries.push(...series);
  }
  if (!panels.length) return [element("p", {}, "Nothing to show for this choice.")];

  const style = `grid-template-columns: repeat(${columns}, 1fr)`;
  const grid = element("div", { class: "panels", style }, ...panels);
  return [drawLegend(allSeries, grid, { hasGroups: Boolean(chart.colour) }), grid];
}

/** How many panels to put side by side: up to two of a few and four of many, as they fit. */
function countPanelColumns(panelCount, width) {
  if (panelCount <= 1) return 1;
  const areMany = panelCount > MOST_PANELS_IN_TWO_COLUMNS;
  const wanted = areMany ? 4 : 2;
  const narrowestPanel = areMany ? 260 : 320;
  const fitting = Math.floor(width / narrowestPanel);
  return Math.max(1, Math.min(wanted, fitting));
}

/** Split a panel's rows into a series for each group and layer that has values, with its style. */
function splitIntoSeries(chart, rows, groups, look) {
  const allSeries = [];
  for (const group of groups) {
    const groupRows = chart.colour ? rows.filter((row) => row[chart.colour] === group) : rows;
    for (const layer of chart.layers) {
      const layerRows = groupRows.filter((row) => row[layer.y] != null);
      if (!layerRows.length) continue;
      const style = layer.ink ? { colour: look.ink, dash: "none" } : look.styleOf(group);
      const isColouredByGroup = chart.colour && !layer.ink;
      const label = isColouredByGroup ? look.wordsFor(chart.colour, group) : layer.label;
      allSeries.push({ ...style, layer, label, rows: layerRows });
    }
  }
  return allSeries;
}

/** Draw the small sample of a series that stands beside its label in the legend. */
function drawSwatch({ layer, colour, dash, thick }, opacity) {
  const svg = element("svg", { width: 30, height: 12, "aria-hidden": true });
  if (layer.kind === "points") {
    svg.append(element("circle", { cx: 15, cy: 6, r: 3, fill: colour }));
    return svg;
  }
  const lineWidth = thick ? 3.5 : 2;
  const width = layer.kind === "band" ? 12 : lineWidth;
  const look = { stroke: colour, "stroke-width": width, "stroke-dasharray": dash, opacity };
  svg.append(element("line", { x1: 0, x2: 30, y1: 6, y2: 6, ...look }));
  return svg;
}

/**
 * Draw the legend of the panels in `grid`, with an entry for each distinct label.
 *
 * If the chart has groups, such as models, the reader can highlight one of them. A chart without
 * groups and with only one label needs no legend, and gets an empty one.
 */
function drawLegend(allSeries, grid, { hasGroups }) {
  const labelled = allSeries.filter((series) => series.label);
  const seriesByLabel = new Map(labelled.map((series) => [series.label, series]));
  const legend = element("div", { class: "legend" });
  if (seriesByLabel.size < 2 && !hasGroups) return legend;

  const hasButtons = hasGroups && seriesByLabel.size >= FEWEST_LINES_TO_HIGHLIGHT;
  let bandCount = 0;
  for (const [label, series] of seriesByLabel) {
    let opacity = 1;
    if (series.layer.kind === "band") {
      bandCount += 1; // An inner band lies on the outer one, and so looks darker.
      opacity = SWATCH_OPACITY_PER_BAND * bandCount;
    }
    const entry = hasButtons
      ? element("button", { type: "button", "data-label": label, "aria-pressed": false })
      : element("span", { "data-label": label });
    entry.append(drawSwatch(series, opacity), label);
    legend.append(entry);
  }
  if (hasGroups) enableHighlighting(legend, grid);
  return legend;
}

/**
 * Let the reader highlight one line, which fades the others in `grid` and in `legend`.
 *
 * Pointing at a line or at its button highlights it for the moment, as does focusing the button.
 * Pressing the button pins it, and pressing again lets it go.
 */
function enableHighlighting(legend, grid) {
  let pinnedLabel = null;
  function highlight(label) {
    for (const node of [...legend.children, ...grid.querySelectorAll("[data-label]")]) {
      node.classList.toggle("faded", label != null && node.dataset.label !== label);
    }
  }
  function togglePin(label) {
    pinnedLabel = pinnedLabel === label ? null : label;
    for (const button of legend.children) {
      button.setAttribute("aria-pressed", button.dataset.label === pinnedLabel);
    }
    highlight(pinnedLabel);
  }

  for (const button of legend.querySelectorAll("button")) {
    button.onpointerenter = () => highlight(button.dataset.label);
    button.onfocus = () => highlight(button.dataset.label);
    button.onpointerleave = () => highlight(pinnedLabel);
    button.onblur = () => highlight(pinnedLabel);
    button.onclick = () => togglePin(button.dataset.label);
  }
  grid.onpointerover = (event) => {
    const line = event.target.closest("[data-label]");
    highlight(line ? line.dataset.label : pinnedLabel);
  };
  grid.onpointerleave = (event) => {
    // A finger leaves as soon as it lifts, so a tapped line stays highlighted.
    if (event.pointerType !== "touch") highlight(pinnedLabel);
  };
}

/** Draw a chart's rows as a table, without empty columns. Returns the elements to show. */
function drawTable(chart, rows, { wordsFor, chosenModel }) {
  const hasValues = (column) => rows.some((row) => row[column] != null);
  const columns = Object.keys(chart.headings).filter(hasValues);
  // The style sheet aligns numbers to the right, and sizes some columns of text by their name.
  const classes = new Map(
    columns.map((column) => [column, holdsNumbers(rows, column) ? "number" : column]),
  );

  const head = element("tr");
  for (const column of columns) {
    head.append(element("th", { class: classes.get(column), scope: "col" }, chart.headings[column]));
  }
  const body = element("tbody");
  for (const row of rows) {
    const isChosen = columns.includes("model") && row.model === chosenModel;
    const line = element("tr", { class: isChosen ? "chosen" : "" });
    for (const column of columns) {
      const text = formatCell(column, row[column], wordsFor);
      line.append(element("td", { class: classes.get(column) }, text));
    }
    body.append(line);
  }
  const table = element("table", {}, element("thead", {}, head), body);
  return [element("div", { class: "scroll", role: "region", "aria-label": chart.title }, table)];
}

/** Whether any row has a number in this column, or a dollar amount that was sent as text. */
function holdsNumbers(rows, column) {
  return rows.some((row) => typeof row[column] === "number" || DOLLARS_AS_TEXT.test(row[column]));
}

/** The text of a table's cell: a name in words, or a number with the decimals of its column. */
function formatCell(column, value, wordsFor) {
  if (typeof value !== "number") return wordsFor(column, value ?? "");
  if (COUNT_COLUMNS.includes(column)) return value.toFixed(0);
  if (REPLICATION_COLUMNS.includes(column)) return value.toFixed(4);
  return value.toFixed(3);
}
