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

document.onpointermove = (event) => showTip(event, event.target.dataset?.tip);
for (const header of document.querySelectorAll(".sortable th")) {
  header.onclick = () => sortBy(header);
  header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(header));
}

// The points of a front choose among the plans of its map: the nearest, where not all have one.
for (const front of document.querySelectorAll(".front")) {
  const [menu, dots] = [front.querySelector(".plans"), [...front.querySelectorAll(".curve circle")]];
  const mapped = JSON.parse(front.dataset.mapped);
  const mark = () => dots.forEach((dot, point) => dot.classList.toggle("shown", point === mapped[menu.selectedIndex]));
  dots.forEach((dot, point) => {
    dot.onclick = () => {
      menu.selectedIndex = mapped.indexOf(mapped.reduce((a, b) => (Math.abs(b - point) < Math.abs(a - point) ? b : a)));
      menu.dispatchEvent(new Event("change"));
    };
  });
  menu.addEventListener("change", mark);
  mark();
}
