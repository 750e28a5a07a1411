// Decodes the page's data, selects a chart's rows for the reader's choices, and exports them.

const SIGNIFICANT_DIGITS = 4; // as payload.py rounds the data

/** Decode what payload.py wrote: JSON, compressed by gzip and written in base64. */
async function decodePayload(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(json).json();
}

/** Decode a table into an array for each column. Text comes as codes into a list of labels. */
function decodeTable(encodedColumns) {
  const table = {};
  for (const [name, column] of Object.entries(encodedColumns)) {
    table[name] = column.values ?? column.codes.map((code) => column.labels[code] ?? null);
  }
  return table;
}

/** A menu's state, { name, offered, value }: the wanted option if on offer, else the first. */
function resolveChoice(name, offered, wanted) {
  // A menu gives its value as a string, even where the options are numbers.
  const match = offered.find((option) => String(option) === String(wanted[name]));
  return { name, offered, value: match ?? offered[0] };
}

/**
 * Select a chart's rows from its table, as `Chart.select_rows` does in Python.
 *
 * `wanted` maps menus' names to the reader's choices. Each menu offers what the earlier ones
 * left, and of the horizons only those in `horizons`, if that is given. A row that is empty in a
 * menu's column is kept for any choice. Returns the rows as objects, the state of each menu that
 * has options, and the label of the value axis.
 */
function selectRows(chart, table, { wanted, horizons }) {
  const choices = [];
  let rowNumbers = [...table[chart.columns[0]].keys()];
  for (const name of chart.select) {
    const column = table[name];
    let offered = distinct(rowNumbers.map((row) => column[row])).filter((value) => value != null);
    if (name === "horizon" && horizons) {
      offered = offered.filter((horizon) => horizons.includes(horizon));
    }
    const choice = resolveChoice(name, offered, wanted);
    if (offered.length) choices.push(choice);
    rowNumbers = rowNumbers.filter((row) => column[row] == null || column[row] === choice.value);
  }
  const rowAsObject = (row) =>
    Object.fromEntries(chart.columns.map((name) => [name, table[name][row]]));
  const rows = rowNumbers.map(rowAsObject);

  const dollarKinds = Object.keys(chart.dollars);
  if (!dollarKinds.length) return { rows, choices, valueLabel: chart.y_label };
  const dollars = resolveChoice("dollars", dollarKinds, wanted);
  return {
    rows: rows.map((row) => convertToDollars(chart, row, dollars.value)),
    choices: [...choices, dollars],
    valueLabel: chart.dollars[dollars.value],
  };
}

/** Copy a row of real prices into "real" or "nominal" dollars, with `unit` for `price_level`. */
function convertToDollars(chart, row, dollars) {
  const { price_level: priceLevel, ...converted } = row;
  if (dollars === "nominal") {
    for (const column of chart.drawn_columns) {
      const isKnown = row[column] != null && priceLevel != null;
      const nominal = row[column] * priceLevel;
      converted[column] = isKnown ? Number(nominal.toPrecision(SIGNIFICANT_DIGITS)) : null;
    }
  }
  converted.unit = chart.dollars[dollars];
  return converted;
}

/** Write a value for CSV. Text is quoted, and cannot be read by a spreadsheet as a formula. */
function formatCsvCell(value) {
  if (value == null) return "";
  if (typeof value !== "string" || DOLLARS_AS_TEXT.test(value)) return value;
  const notAFormula = value.replace(/^[=+\-@\t\r]/, "'$&");
  return `"${notAFormula.replaceAll('"', '""')}"`;
}

/** Have the browser save the rows as a CSV file, with `dataLabel` in a last column, `data`. */
function downloadCsv(rows, { fileName, dataLabel }) {
  const heading = [...Object.keys(rows[0] ?? {}), "data"];
  const body = rows.map((row) => [...Object.values(row), dataLabel]);
  const lines = [heading, ...body].map((cells) => `${cells.map(formatCsvCell).join(",")}\n`);
  const url = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
  element("a", { href: url, download: fileName }).click();
}
