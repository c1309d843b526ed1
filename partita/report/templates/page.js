"use strict";
const tip = document.getElementById("tip");

function showTip(event, text) {
  tip.hidden = !text;
  tip.textContent = text ?? "";
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

function sortBy(header) {
  const rising = header.ariaSort !== "ascending";
  for (const other of header.parentNode.children) other.ariaSort = null;
  header.ariaSort = rising ? "ascending" : "descending";
  const body = header.closest("table").tBodies[0];
  const order = new Intl.Collator(undefined, { numeric: true }).compare;
  const compare = (a, b) =>
    a.dataset.value && b.dataset.value ? a.dataset.value - b.dataset.value : order(a.textContent, b.textContent);
  const cells = [...body.rows].map((row) => row.cells[header.cellIndex]);
  for (const cell of cells.sort((a, b) => (rising ? compare(a, b) : compare(b, a)))) body.append(cell.parentNode);
}

function animateMap(figure) {
  const svg = figure.querySelector("svg");
  const units = (figure.units = JSON.parse(figure.querySelector("script").textContent));
  const box = svg.viewBox.baseVal;
  const whole = { x: box.x, y: box.y, width: box.width, height: box.height };
  const dot = parseFloat(svg.style.getPropertyValue("--dot"));
  const pixel = () => 1 / svg.getScreenCTM().a;
  const pointAt = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

  function zoom(factor, { x, y }) {
    factor = Math.max(factor, whole.width / 2000 / box.width);
    const closer = { x: x + (box.x - x) * factor, y: y + (box.y - y) * factor };
    const fits = box.width * factor < whole.width;
    Object.assign(box, fits ? { ...closer, width: box.width * factor, height: box.height * factor } : whole);
    svg.querySelector(".names").setAttribute("font-size", 13 * pixel());
    svg.style.setProperty("--dot", `${Math.min(9, dot * Math.sqrt(whole.width / box.width))}px`);
    thinOutNames();
  }

  function thinOutNames() {
    const [size, shown] = [13 * pixel(), []];
    for (const name of svg.querySelectorAll(".names text")) {
      const [x, y, reach] = [name.getAttribute("x"), name.getAttribute("y"), 0.38 * size * name.textContent.length];
      const hidden = shown.some((other) => Math.abs(other.x - x) < other.reach + reach && Math.abs(other.y - y) < size);
      name.style.display = hidden ? "none" : "";
      if (!hidden) shown.push({ x, y, reach });
    }
  }

  function unitAt(event) {
    if (event.target.dataset.unit) return Number(event.target.dataset.unit);
    const { x, y } = pointAt(event);
    let [nearest, least] = [-1, (25 * pixel()) ** 2];
    for (let unit = 0; unit < units.x.length; unit++) {
      const gap = (units.x[unit] - x) ** 2 + (units.y[unit] - y) ** 2;
      if (gap < least) [nearest, least] = [unit, gap];
    }
    return nearest;
  }

  const describe = (unit) => units.details.map(([name, values]) => `${name.trim()}: ${values[unit].toLocaleString("en")}`);
  const middle = () => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
  let held = null;
  svg.onpointerdown = (event) => (held = pointAt(event));
  svg.onpointerup = svg.onpointerleave = (event) => ((held = null), showTip(event, null));
  svg.onpointermove = (event) => {
    event.stopPropagation();
    const [here, unit] = [pointAt(event), held ? -1 : unitAt(event)];
    if (held) Object.assign(box, { x: box.x + held.x - here.x, y: box.y + held.y - here.y });
    showTip(event, unit < 0 ? null : describe(unit).join("\n"));
  };
  svg.onwheel = (event) => (event.preventDefault(), zoom(event.deltaY > 0 ? 1.25 : 0.8, pointAt(event)));
  for (const button of figure.querySelectorAll("[data-zoom]")) button.onclick = () => zoom(button.dataset.zoom, middle());
  new ResizeObserver(() => figure.offsetWidth && zoom(1, middle())).observe(figure);
}

document.querySelectorAll(".map").forEach(animateMap);
document.onpointermove = (event) => showTip(event, event.target.dataset?.tip);
for (const header of document.querySelectorAll(".sortable th")) {
  header.onclick = () => sortBy(header);
  header.onkeydown = (event) => event.key === "Enter" && sortBy(header);
}

for (const front of document.querySelectorAll(".front")) {
  const menu = front.querySelector("select");
  const show = (point) => {
    const options = [...menu.options].map((option) => option.value);
    menu.value = options.reduce((a, b) => (Math.abs(b - point) < Math.abs(a - point) ? b : a));
    const map = front.querySelector(`template[data-point="${menu.value}"]`).content.cloneNode(true);
    front.querySelector(".chosen").replaceChildren(map);
    animateMap(front.querySelector(".chosen .map"));
    for (const dot of front.querySelectorAll("circle")) dot.classList.toggle("shown", dot.dataset.point === menu.value);
  };
  menu.onchange = () => show(menu.value);
  for (const dot of front.querySelectorAll("circle")) dot.onclick = () => show(dot.dataset.point);
  show(menu.value);
}
