// Builds the page's elements. Every string goes in as text, never as markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const SVG_TAGS = ["svg", "g", "title", "path", "line", "rect", "circle", "text"];

/** Create an HTML or SVG element with these attributes, and these nodes or strings inside it. */
function element(tag, attributes = {}, ...children) {
  const node = SVG_TAGS.includes(tag)
    ? document.createElementNS(SVG_NAMESPACE, tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** The values without repeats, in the order in which they first appear. */
function distinct(values) {
  return [...new Set(values)];
}

/** Break a text at its spaces into lines of at most `lineLength` characters, where words allow. */
function wrapText(text, lineLength) {
  const lines = [];
  for (const word of text.split(" ")) {
    const fitsOnLastLine = lines.length > 0 && lines.at(-1).length + word.length < lineLength;
    if (fitsOnLastLine) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** SVG attributes that squeeze a text into `room` pixels, if it would otherwise be wider. */
function squeezeToFit(text, { letterWidth, room }) {
  if (letterWidth * text.length <= room) return {};
  return { textLength: room, lengthAdjust: "spacingAndGlyphs" };
}
