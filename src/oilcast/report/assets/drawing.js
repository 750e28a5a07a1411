// Draws one panel of a chart as SVG. Every string goes in as text, never as markup.

function element(tag, attributes = {}, ...children) {
  const drawn = ["svg", "g", "title", "path", "line", "rect", "circle", "text"].includes(tag);
  const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const short = (value) => String(Number(value.toPrecision(6)));
const asYear = (month) => Number(month.slice(0, 4)) + (month.slice(5) - 1) / 12;
const squeezed = (text, letter, room) => (letter * text.length > room ? { textLength: room, lengthAdjust: "spacingAndGlyphs" } : {});

function wrapped(text, letters) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < letters) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

function ticks(low, high, count, steps) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = (steps ?? [1, 2, 5, 10].map((k) => k * power)).find((s) => s >= rough) ?? 100;
  const found = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9 * step; k++) found.push(k * step);
  return found;
}

function scale(values, from, to, margin) {
  let low = Infinity, high = -Infinity;
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  const spare = (high - low) * margin || (high > low ? 0 : Math.abs(high) / 1000 || 0.5);
  [low, high] = [low === 0 && high > 0 ? 0 : low - spare, high + spare];
  return Object.assign((value) => from + ((value - low) / (high - low)) * (to - from), { low, high });
}

function valuesOf(chart, rows) {
  const values = chart.layers.flatMap((layer) => rows.flatMap((row) => [row[layer.y], row[layer.top]]));
  if (chart.layers.some((layer) => layer.kind === "bars")) values.push(0);
  return [...values, chart.reference].filter((value) => value != null);
}

function drawNames(svg, chart, rows, series, width, top) {
  const names = [...new Set(rows.map((row) => row[chart.x]))];
  const left = Math.min(width * 0.62, 12 + 6.3 * Math.max(...names.map((name) => name.length)));
  const bottom = top + 20 * names.length;
  const x = scale(valuesOf(chart, rows), left, width - 12, 0.05);
  const y = (name) => top + 10 + 20 * names.indexOf(name);
  for (const tick of ticks(x.low, x.high, Math.max(4, (width - left) / 70))) {
    svg.append(element("line", { x1: x(tick), x2: x(tick), y1: top, y2: bottom, stroke: tick === chart.reference ? "#1a1a1a" : "#e2e4e8" }));
    svg.append(element("text", { x: x(tick), y: bottom + 13, "text-anchor": "middle" }, short(tick)));
  }
  for (const name of names) svg.append(element("text", { x: left - 6, y: y(name) + 4, "text-anchor": "end", ...squeezed(name, 6.2, left - 8) }, name));
  for (const { layer, colour, rows: own } of series) {
    for (const row of own) {
      const [at, value] = [y(row[chart.x]), x(row[layer.y])];
      svg.append(layer.kind === "band"
        ? element("line", { x1: value, x2: x(row[layer.top]), y1: at, y2: at, stroke: colour, "stroke-width": 7, opacity: 0.25 })
        : element("circle", { cx: value, cy: at, r: 3.5, fill: colour }));
    }
  }
  svg.append(element("text", { x: (left + width) / 2, y: bottom + 29, "text-anchor": "middle" }, chart.y_label));
  return bottom + 38;
}

function drawMarks(panel, { layer, colour, dash, thick, label, rows }, position, x, y, barWidth) {
  const svg = panel.appendChild(label ? element("g", { "data-label": label }, element("title", {}, label)) : element("g"));
  const ordered = rows.toSorted((a, b) => position(a) - position(b));
  const trace = (name) => ordered.map((row) => `${x(position(row)).toFixed(1)},${y(row[name]).toFixed(1)}`);
  if (layer.kind === "band") {
    svg.append(element("path", { d: `M${trace(layer.y).join("L")}L${trace(layer.top).reverse().join("L")}Z`, fill: colour, opacity: 0.18 }));
  } else if (layer.kind === "line" && ordered.length > 1) {
    const line = { d: `M${trace(layer.y).join("L")}`, fill: "none" };
    svg.append(element("path", { ...line, stroke: colour, "stroke-width": thick ? 3 : 1.6, "stroke-dasharray": dash }));
    svg.append(element("path", { ...line, stroke: "transparent", "stroke-width": 8 })); // wide enough to point at
  } else {
    for (const row of ordered) {
      const [at, value] = [x(position(row)), y(row[layer.y])];
      svg.append(layer.kind === "bars"
        ? element("rect", { x: at - barWidth / 2, width: barWidth, y: Math.min(value, y(0)), height: Math.abs(y(0) - value), fill: colour })
        : element("circle", { cx: at, cy: value, r: 2.2, fill: colour }));
    }
  }
}

function drawAxes(svg, chart, rows, series, width, top) {
  const bottom = top + Math.max(130, Math.min(290, width * 0.55)), left = 58;
  const monthly = chart.x_kind === "month";
  const position = (row) => (monthly ? asYear(row[chart.x]) : row[chart.x]);
  const places = [...new Set(rows.map(position))].sort((a, b) => a - b);
  const gap = places.length > 1 ? Math.min(...places.slice(1).map((place, i) => place - places[i])) : 1;
  const ends = chart.layers[0].kind === "bars" ? [places[0] - gap / 2, places.at(-1) + gap / 2] : places;
  const x = scale(ends, left, width - 20, 0), y = scale(valuesOf(chart, rows), bottom, top, 0.04);
  for (const tick of ticks(y.low, y.high, (bottom - top) / 32)) {
    svg.append(element("line", { x1: left, x2: width - 20, y1: y(tick), y2: y(tick), stroke: "#e2e4e8" }));
    svg.append(element("text", { x: left - 5, y: y(tick) + 4, "text-anchor": "end" }, short(tick)));
  }
  const marks = ticks(x.low, x.high, (width - left) / (monthly ? 60 : 48), monthly ? [1 / 12, 0.25, 0.5, 1, 2, 5, 10, 20, 50] : undefined)
    .filter((tick) => monthly || Number.isInteger(tick) || !places.every(Number.isInteger));
  for (const tick of marks) {
    const months = Math.round(tick * 12), year = Math.floor(months / 12);
    const text = !monthly ? short(tick) : marks.every(Number.isInteger) ? `${year}` : `${year}-${String((months % 12) + 1).padStart(2, "0")}`;
    svg.append(element("line", { x1: x(tick), x2: x(tick), y1: bottom, y2: bottom + 4, stroke: "#8a9099" }));
    svg.append(element("text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, text));
  }
  for (const one of series) drawMarks(svg, one, position, x, y, 0.88 * (x(gap) - x(0)));
  if (chart.reference != null) {
    svg.append(element("line", { x1: left, x2: width - 20, y1: y(chart.reference), y2: y(chart.reference), stroke: "#1a1a1a", "stroke-width": 0.8 }));
  }
  svg.append(element("text", { x: (left + width) / 2, y: bottom + 31, "text-anchor": "middle" }, chart.x_label));
  svg.append(element("text", { transform: `translate(11,${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, chart.y_label));
  return bottom + 40;
}

function drawPanel(chart, title, series, width) {
  const rows = series.flatMap((one) => one.rows);
  const range = scale(valuesOf({ ...chart, reference: null }, rows), 0, 1, 0);
  const extent = `${chart.y_label} from ${range.low.toPrecision(3)} to ${range.high.toPrecision(3)}`;
  const svg = element("svg", { role: "img", "aria-label": `${chart.title}${title && `, ${title}`}: ${extent}. ${chart.caption}` });
  const lines = title ? wrapped(title, Math.floor((width - 10) / 6.9)) : [];
  lines.forEach((line, i) => svg.append(element("text", { x: 2, y: 14 + 13 * i, "font-weight": 600, ...squeezed(line, 6.9, width - 10) }, line)));
  const height = (chart.x_kind === "name" ? drawNames : drawAxes)(svg, chart, rows, series, width, 11 + 13 * lines.length);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return svg;
}
