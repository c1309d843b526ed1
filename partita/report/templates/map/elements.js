// Building the page. Text goes in as text nodes alone, so nothing of the user's is ever taken for markup.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

const swatch = (colour) => element("i", { style: `background:${colour}` });
const definitions = (pairs) => pairs.map(([name, text]) => element("div", {}, element("dt", {}, name), element("dd", {}, text)));
const percent = (share) => `${share < 0 ? "-" : "+"}${Math.abs(100 * share).toFixed(2)}%`;
const counted = (count, one, many = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

function figure(value) {
  if (typeof value !== "number") return value ?? "";
  return value.toLocaleString("en", Math.abs(value) < 1e4 ? { maximumSignificantDigits: 5 } : { maximumFractionDigits: 0 });
}
