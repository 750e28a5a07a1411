// Scales that map values to pixels, and the ticks along them.

// The distances between ticks that an axis of months may have, in years.
const MONTH_AXIS_STEPS = [1 / 12, 0.25, 0.5, 1, 2, 5, 10, 20, 50];
const LONGEST_STEP = 100;
const ROUNDING_TOLERANCE = 1e-9; // so that a tick at the very end of an axis is not lost

/** Write a tick's value without floating-point noise: 0.30000000000000004 gives "0.3". */
function formatTick(value) {
  return String(Number(value.toPrecision(6)));
}

/** Turn a month, written YYYY-MM, into a number of years: "2020-07" gives 2020.5. */
function monthToYears(month) {
  const year = Number(month.slice(0, 4));
  const monthOfYear = Number(month.slice(5));
  return year + (monthOfYear - 1) / 12;
}

/** Write a number of years as YYYY-MM, or as YYYY if `yearOnly`. It undoes `monthToYears`. */
function formatMonthTick(years, { yearOnly }) {
  const months = Math.round(years * 12);
  const year = Math.floor(months / 12);
  if (yearOnly) return String(year);
  const monthOfYear = (months % 12) + 1;
  return `${year}-${String(monthOfYear).padStart(2, "0")}`;
}

/**
 * Make a linear scale: a function that maps the values' range onto the pixels `from` and `to`.
 *
 * The range is widened at both ends by the share `margin`, except that one which starts at zero
 * stays there. The function's properties `low` and `high` are the ends of the widened range.
 */
function linearScale(values, { from, to, margin }) {
  let smallest = Infinity;
  let largest = -Infinity;
  for (const value of values) {
    smallest = Math.min(smallest, value);
    largest = Math.max(largest, value);
  }
  let padding = (largest - smallest) * margin;
  if (largest === smallest) {
    // A constant still needs a range to be drawn in.
    padding = largest === 0 ? 0.5 : Math.abs(largest) / 1000;
  }
  const startsAtZero = smallest === 0 && largest > 0;
  const low = startsAtZero ? 0 : smallest - padding;
  const high = largest + padding;
  const toPixel = (value) => from + ((value - low) / (high - low)) * (to - from);
  return Object.assign(toPixel, { low, high });
}

/**
 * Choose round values along a scale, with at most `count` gaps between them.
 *
 * The gap is the smallest of `steps` that is large enough. By default those are 1, 2, 5 and 10
 * times a power of ten.
 */
function chooseTicks({ low, high }, { count, steps }) {
  const smallestStep = (high - low) / count;
  const powerOfTen = 10 ** Math.floor(Math.log10(smallestStep));
  const candidates = steps ?? [1, 2, 5, 10].map((multiple) => multiple * powerOfTen);
  const step = candidates.find((candidate) => candidate >= smallestStep) ?? LONGEST_STEP;

  const ticks = [];
  let multiple = Math.ceil(low / step - ROUNDING_TOLERANCE);
  while (multiple * step <= high + ROUNDING_TOLERANCE * step) {
    ticks.push(multiple * step);
    multiple += 1;
  }
  return ticks;
}

/** All that a value axis must cover: the layers' values, zero under bars, and the reference. */
function valuesToCover(chart, rows) {
  const values = [chart.reference];
  for (const layer of chart.layers) {
    if (layer.kind === "bars") values.push(0);
    for (const row of rows) values.push(row[layer.y], row[layer.top]);
  }
  return values.filter((value) => value != null);
}

/** The smallest distance between neighbours among sorted numbers, or 1 if there is only one. */
function smallestGap(sorted) {
  if (sorted.length < 2) return 1;
  const gaps = sorted.slice(1).map((value, previous) => value - sorted[previous]);
  return Math.min(...gaps);
}
