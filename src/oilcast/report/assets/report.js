// Holds the reader's choices, and redraws each open figure when they change.

const NARROWEST_FIGURE = 240; // pixels

const page = await decodePayload(document.getElementById("payload").textContent);
const tables = page.tables.map(decodeTable);
const wordsByName = new Map(page.words.map(([column, name, words]) => [`${column} ${name}`, words]));
// The menus at the top of the page. The replication's page has none.
const topMenus = document.getElementById("choices") ?? document.createElement("form");
const figures = [...document.querySelectorAll("figure")];
const foldedSections = [...document.querySelectorAll("details")];
const unfoldButton = document.getElementById("unfold");

// A choice whose name is in `sharedChoices` holds for every figure. Any other is one figure's own.
const sharedChoices = page.chosen;
const ownChoices = new Map(figures.map((figure) => [figure, {}]));
let drawnWidth = 0; // the window's width when the figures were last drawn

/** A column's value in words. With an empty `column`, `value` is a menu's name. */
function wordsFor(column, value) {
  return wordsByName.get(`${column} ${value}`) ?? String(value);
}

/**
 * The { colour, dash, thick } of a group's line, the same as in the PDF figures.
 *
 * Groups take the colours in turn, and each pass through the colours takes the next dashes.
 */
function lineStyle(chart, group) {
  const position = Math.max(0, chart.groups.indexOf(group));
  const colourPass = Math.floor(position / page.colours.length);
  const dashes = page.dashes[colourPass % page.dashes.length];
  return {
    colour: page.colours[position % page.colours.length],
    dash: dashes.length ? dashes.join(" ") : "none",
    thick: chart.colour === "model" && group === sharedChoices.model,
  };
}

/** Store a choice made in a figure's menu, and redraw the figures that it affects. */
function applyChoice(figure, name, value) {
  if (name in sharedChoices) {
    sharedChoices[name] = value;
    showPage();
  } else {
    ownChoices.get(figure)[name] = value;
    showFigure(figure);
  }
}

/**
 * Build what a figure shows for one of its choices: a menu, or else a note of the value in use.
 *
 * There is no menu if it would have one option, or if the top of the page has that menu already.
 */
function buildControl(figure, choice) {
  const { name, value, offered } = choice;
  const isAtTheTop = Boolean(topMenus.elements[name]);
  const shown = wordsFor(name, value);
  if (isAtTheTop && String(value) !== sharedChoices[name]) {
    const wanted = wordsFor(name, sharedChoices[name]);
    return element("span", {}, `This figure has nothing for ${wanted}, and shows ${shown}.`);
  }
  const title = wordsFor("", name);
  if (isAtTheTop || offered.length < 2) {
    if (name === "dollars") return ""; // The axis names them.
    return element("span", {}, `${title}: ${shown}`);
  }
  if (name === page.charts[figure.id].slider) return buildSlider(figure, choice, title);

  const menu = element("select", { name });
  for (const option of offered) {
    const entry = element("option", { value: option }, wordsFor(name, option));
    menu.append(entry);
    if (option === value) entry.selected = true;
  }
  menu.onchange = () => applyChoice(figure, name, menu.value);
  return element("label", {}, `${title} `, menu);
}

/** Build a slider that steps through a choice's numbers in order, with the number beside it. */
function buildSlider(figure, { name, value, offered }, title) {
  const steps = offered.toSorted((a, b) => a - b);
  const range = { min: 0, max: steps.length - 1, value: steps.indexOf(value) };
  const slider = element("input", { type: "range", name, ...range, "aria-valuetext": value });
  const shown = element("span", {}, String(value));
  slider.oninput = () => {
    const chosen = steps[slider.valueAsNumber];
    shown.textContent = chosen;
    slider.setAttribute("aria-valuetext", chosen);
    slider.focus(); // Some browsers do not focus what is dragged, and it would then be rebuilt.
    applyChoice(figure, name, chosen);
  };
  return element("label", {}, `${title} `, slider, " ", shown);
}

/** Rebuild a figure's controls. A menu in use stays, since a new one would lose the focus. */
function showControls(figure, choices) {
  const box = figure.querySelector(".shown");
  const controls = choices.map((choice) => buildControl(figure, choice));
  const focusedMenu = box.contains(document.activeElement) ? document.activeElement : null;
  const focusedPosition = choices.findIndex(({ name }) => name === focusedMenu?.name);
  if (focusedPosition < 0) {
    box.replaceChildren(...controls);
    return;
  }
  for (const control of [...box.childNodes]) {
    if (control !== focusedMenu.parentNode) control.remove();
  }
  box.prepend(...controls.slice(0, focusedPosition));
  box.append(...controls.slice(focusedPosition + 1));
}

/** Redraw one figure element, with its controls, for the current choices and its current width. */
function showFigure(figure) {
  const chart = page.charts[figure.id];
  const wanted = { ...ownChoices.get(figure), ...sharedChoices };
  const selection = selectRows(chart, tables[chart.table], { wanted, horizons: page.horizons });
  const { rows, choices, valueLabel } = selection;
  showControls(figure, choices);

  const styleOf = (group) => lineStyle(chart, group);
  const look = { wordsFor, styleOf, ink: page.ink, chosenModel: sharedChoices.model };
  const width = Math.max(figure.clientWidth, NARROWEST_FIGURE);
  const contents = chart.layers.length
    ? drawChart({ ...chart, y_label: valueLabel }, rows, width, look)
    : drawTable(chart, rows, look);
  if (chart.remark) contents.unshift(element("p", { class: "remark" }, rows[0][chart.remark]));
  figure.querySelector(".drawing").replaceChildren(...contents);

  for (const box of figure.querySelectorAll(".scroll")) {
    // A table that is too wide must take the focus, so that the keyboard can scroll it.
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
  figure.querySelector(".download").onclick = () =>
    downloadCsv(rows, { fileName: `${chart.name}.csv`, dataLabel: page.label });
}

/** Read the menus at the top, show the answers that match them, and redraw every open figure. */
function showPage() {
  drawnWidth = innerWidth;
  for (const menu of topMenus.elements) sharedChoices[menu.name] = menu.value;
  for (const answers of document.querySelectorAll("#answers > dl")) {
    const { target, dollars } = answers.dataset;
    answers.hidden = target !== sharedChoices.target || dollars !== sharedChoices.dollars;
  }
  for (const figure of figures) {
    const isFolded = figure.closest("details:not([open])") !== null;
    if (!isFolded) showFigure(figure);
  }
}

function areAllSectionsOpen() {
  return foldedSections.every((section) => section.open);
}

unfoldButton.onclick = () => {
  const shouldOpen = !areAllSectionsOpen();
  for (const section of foldedSections) section.open = shouldOpen;
};
for (const section of foldedSections) {
  section.ontoggle = () => {
    if (section.open) section.querySelectorAll("figure").forEach(showFigure);
    unfoldButton.textContent = areAllSectionsOpen() ? "Close all sections" : "Open all sections";
  };
}
topMenus.onchange = showPage;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) showPage(); // The figures do not depend on the window's height.
});
showPage();
document.body.dataset.ready = "true";
