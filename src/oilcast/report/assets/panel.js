// Draws one panel of a chart as SVG. Lengths are in pixels, and y grows downwards.
//
// A "series" is one layer of one group: { layer, rows, label, colour, dash, thick }.
// A "frame" is the rectangle that holds the marks: { left, right, top, bottom }.

const GRID_COLOUR = "#e2e4e8";
const TICK_COLOUR = "#8a9099";
const REFERENCE_COLOUR = "#1a1a1a";
const BAND_OPACITY = 0.18;
const BAR_SHARE_OF_GAP = 0.88; // so that neighbouring bars nearly touch
const TITLE_LINE_HEIGHT = 13;
const NAME_ROW_HEIGHT = 20;
// Mean widths of a letter, by which a text's width is estimated before it is drawn.
const TITLE_LETTER_WIDTH = 6.9;
const NAME_LETTER_WIDTH = 6.2;

/** Draw a panel of this width, under its title if it has one, and return its SVG element. */
function drawPanel(chart, allSeries, { title, width }) {
  const rows = allSeries.flatMap((series) => series.rows);
  const svg = element("svg", { role: "img", "aria-label": describePanel(chart, rows, title) });
  const top = drawPanelTitle(svg, title, width);
  const drawBody = chart.x_kind === "name" ? drawByName : drawAlongX;
  const height = drawBody(svg, chart, allSeries, { rows, width, top });
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return svg;
}

/** What a screen reader says of a panel: its titles, the range of its values, and the caption. */
function describePanel(chart, rows, title) {
  const values = valuesToCover({ ...chart, reference: null }, rows);
  const { low, high } = linearScale(values, { from: 0, to: 1, margin: 0 });
  const titles = title ? `${chart.title}, ${title}` : chart.title;
  const extent = `${chart.y_label} from ${low.toPrecision(3)} to ${high.toPrecision(3)}`;
  return `${titles}: ${extent}. ${chart.caption}`;
}

/** Add a panel's title to `svg`, wrapped to its width. Returns the y at which the plot starts. */
function drawPanelTitle(svg, title, width) {
  const room = width - 10;
  const lines = title ? wrapText(title, Math.floor(room / TITLE_LETTER_WIDTH)) : [];
  for (const [number, line] of lines.entries()) {
    const place = { x: 2, y: 14 + TITLE_LINE_HEIGHT * number };
    const squeeze = squeezeToFit(line, { letterWidth: TITLE_LETTER_WIDTH, room });
    svg.append(element("text", { ...place, "font-weight": 600, ...squeeze }, line));
  }
  return 11 + TITLE_LINE_HEIGHT * lines.length;
}

function centredText(text, place) {
  return element("text", { ...place, "text-anchor": "middle" }, text);
}

/** Add a plot with names down its side and values across it to `svg`. Returns the panel's height. */
function drawByName(svg, chart, allSeries, { rows, width, top }) {
  const names = distinct(rows.map((row) => row[chart.x]));
  const longestName = Math.max(...names.map((name) => name.length));
  // The names get the room that they need, but must leave over a third of the width to the plot.
  const left = Math.min(width * 0.62, 12 + 6.3 * longestName);
  const bottom = top + NAME_ROW_HEIGHT * names.length;
  const x = linearScale(valuesToCover(chart, rows), { from: left, to: width - 12, margin: 0.05 });
  const y = (name) => top + NAME_ROW_HEIGHT * (names.indexOf(name) + 0.5);

  for (const tick of chooseTicks(x, { count: Math.max(4, (width - left) / 70) })) {
    const stroke = tick === chart.reference ? REFERENCE_COLOUR : GRID_COLOUR;
    svg.append(element("line", { x1: x(tick), x2: x(tick), y1: top, y2: bottom, stroke }));
    svg.append(centredText(formatTick(tick), { x: x(tick), y: bottom + 13 }));
  }
  for (const name of names) {
    const place = { x: left - 6, y: y(name) + 4, "text-anchor": "end" };
    const squeeze = squeezeToFit(name, { letterWidth: NAME_LETTER_WIDTH, room: left - 8 });
    svg.append(element("text", { ...place, ...squeeze }, name));
  }
  for (const series of allSeries) {
    for (const row of series.rows) svg.append(sidewaysMark(series, row, x, y(row[chart.x])));
  }
  svg.append(centredText(chart.y_label, { x: (left + width) / 2, y: bottom + 29 }));
  return bottom + 38;
}

/** One row's mark at the height `y`, on the scale `x`: a thick line for a band, else a dot. */
function sidewaysMark({ layer, colour }, row, x, y) {
  if (layer.kind !== "band") {
    return element("circle", { cx: x(row[layer.y]), cy: y, r: 3.5, fill: colour });
  }
  const ends = { x1: x(row[layer.y]), x2: x(row[layer.top]), y1: y, y2: y };
  return element("line", { ...ends, stroke: colour, "stroke-width": 7, opacity: 0.25 });
}

/** Add a plot of values against numbers or months to `svg`. Returns the panel's height. */
function drawAlongX(svg, chart, allSeries, { rows, width, top }) {
  const plotHeight = Math.max(130, Math.min(290, width * 0.55));
  const frame = { left: 58, right: width - 20, top, bottom: top + plotHeight };
  const isMonthly = chart.x_kind === "month";
  const xValueOf = (row) => (isMonthly ? monthToYears(row[chart.x]) : row[chart.x]);
  const xValues = distinct(rows.map(xValueOf)).sort((a, b) => a - b);
  const gap = smallestGap(xValues);
  // The first and last bars need room for their outer halves.
  const hasBars = chart.layers[0].kind === "bars";
  const xExtent = hasBars ? [xValues[0] - gap / 2, xValues.at(-1) + gap / 2] : xValues;
  const x = linearScale(xExtent, { from: frame.left, to: frame.right, margin: 0 });
  const y = linearScale(valuesToCover(chart, rows), { from: frame.bottom, to: top, margin: 0.04 });

  drawValueGrid(svg, y, frame);
  drawXTicks(svg, labelledXTicks(x, xValues, { isMonthly, room: width - frame.left }), x, frame);
  const barWidth = BAR_SHARE_OF_GAP * (x(gap) - x(0));
  for (const series of allSeries) svg.append(drawSeries(series, { xValueOf, x, y, barWidth }));
  if (chart.reference != null) {
    const look = { stroke: REFERENCE_COLOUR, "stroke-width": 0.8 };
    svg.append(horizontalLine(y(chart.reference), frame, look));
  }
  svg.append(centredText(chart.x_label, { x: (frame.left + width) / 2, y: frame.bottom + 31 }));
  const middle = (top + frame.bottom) / 2;
  svg.append(centredText(chart.y_label, { transform: `translate(11,${middle}) rotate(-90)` }));
  return frame.bottom + 40;
}

function horizontalLine(y, frame, look) {
  return element("line", { x1: frame.left, x2: frame.right, y1: y, y2: y, ...look });
}

/** Add a labelled grid line to `svg` at each round value of the vertical scale `y`. */
function drawValueGrid(svg, y, frame) {
  const pixelsPerTick = 32;
  for (const tick of chooseTicks(y, { count: (frame.bottom - frame.top) / pixelsPerTick })) {
    svg.append(horizontalLine(y(tick), frame, { stroke: GRID_COLOUR }));
    const place = { x: frame.left - 5, y: y(tick) + 4, "text-anchor": "end" };
    svg.append(element("text", place, formatTick(tick)));
  }
}

/**
 * Choose the ticks of the horizontal scale `x` that fit in `room` pixels, as { value, label }.
 *
 * If every one of `xValues` is a whole number, such as a horizon, so is every tick.
 */
function labelledXTicks(x, xValues, { isMonthly, room }) {
  if (isMonthly) {
    const ticks = chooseTicks(x, { count: room / 60, steps: MONTH_AXIS_STEPS });
    const yearOnly = ticks.every(Number.isInteger);
    return ticks.map((value) => ({ value, label: formatMonthTick(value, { yearOnly }) }));
  }
  let ticks = chooseTicks(x, { count: room / 48 });
  if (xValues.every(Number.isInteger)) ticks = ticks.filter(Number.isInteger);
  return ticks.map((value) => ({ value, label: formatTick(value) }));
}

/** Add a short stroke and a label below the frame for each tick, placed by the scale `x`. */
function drawXTicks(svg, ticks, x, { bottom }) {
  for (const { value, label } of ticks) {
    const ends = { x1: x(value), x2: x(value), y1: bottom, y2: bottom + 4 };
    svg.append(element("line", { ...ends, stroke: TICK_COLOUR }));
    svg.append(centredText(label, { x: x(value), y: bottom + 16 }));
  }
}

/**
 * Draw one series as an SVG group: a band, a line, bars or dots. A line of one point is a dot.
 *
 * `xValueOf` gives a row's horizontal value, and the scales `x` and `y` turn values into pixels.
 * The group carries the series' label, by which the legend highlights it.
 */
function drawSeries({ layer, rows, label, colour, dash, thick }, { xValueOf, x, y, barWidth }) {
  const group = element("g");
  if (label) {
    group.setAttribute("data-label", label);
    group.append(element("title", {}, label));
  }
  const leftToRight = rows.toSorted((a, b) => xValueOf(a) - xValueOf(b));
  const pathPoints = (column) =>
    leftToRight.map((row) => `${x(xValueOf(row)).toFixed(1)},${y(row[column]).toFixed(1)}`);

  if (layer.kind === "band") {
    const outline = [...pathPoints(layer.y), ...pathPoints(layer.top).reverse()];
    const d = `M${outline.join("L")}Z`;
    group.append(element("path", { d, fill: colour, opacity: BAND_OPACITY }));
  } else if (layer.kind === "line" && rows.length > 1) {
    const path = { d: `M${pathPoints(layer.y).join("L")}`, fill: "none" };
    const look = { stroke: colour, "stroke-width": thick ? 3 : 1.6, "stroke-dasharray": dash };
    group.append(element("path", { ...path, ...look }));
    // An invisible copy makes the line wide enough to point at.
    group.append(element("path", { ...path, stroke: "transparent", "stroke-width": 8 }));
  } else if (layer.kind === "bars") {
    for (const row of leftToRight) {
      const end = y(row[layer.y]);
      const across = { x: x(xValueOf(row)) - barWidth / 2, width: barWidth };
      const upright = { y: Math.min(end, y(0)), height: Math.abs(y(0) - end) };
      group.append(element("rect", { ...across, ...upright, fill: colour }));
    }
  } else {
    for (const row of leftToRight) {
      const centre = { cx: x(xValueOf(row)), cy: y(row[layer.y]) };
      group.append(element("circle", { ...centre, r: 2.2, fill: colour }));
    }
  }
  return group;
}
