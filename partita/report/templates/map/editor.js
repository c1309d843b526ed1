// Editing by hand. While the plan differs from the solved one, the page shows its figures alone, and no proof.

const MOST_VIOLATIONS = 6;

class Editor {
  constructor(root, panel) {
    const { drawing, data } = panel;
    Object.assign(this, { root, panel, solved: data.plans[0], undone: [] });
    this.rules = new Rules(data.rules, this.solved.names);
    this.numbers = [...this.solved.numbers];
    this.picking = new Picking(drawing, this.rules.leaders, () => this.offer());
    this.part(".target").append(...this.solved.names.map((name) => element("option", {}, name)));
    const pressed = (button) => (button.ariaPressed = String(button.ariaPressed !== "true")) === "true";
    this.part(".edit").onclick = ({ target }) => this.switchOn(pressed(target));
    this.part(".lasso").onclick = ({ target }) => this.picking.useLasso(pressed(target));
    this.part(".give").onclick = () => this.give(this.part(".target").selectedIndex);
    this.part(".drop").onclick = () => this.picking.clear();
    this.part(".undo").onclick = () => this.undo();
    this.part(".download").onclick = () => this.download();
    document.addEventListener("keydown", (event) => {
      const undoing = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.matches("input");
      if (undoing && this.editing) this.undo();
    });
    addEventListener("beforeunload", (event) => this.unsaved && event.preventDefault());
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  get changed() {
    return this.numbers.filter((group, unit) => group !== this.solved.numbers[unit]).length;
  }

  switchOn(editing) {
    this.editing = editing;
    this.part(".editor").hidden = !editing;
    Object.assign(this.part(".plans"), { disabled: editing, selectedIndex: 0 });
    this.picking.useLasso(editing && this.part(".lasso").ariaPressed === "true");
    if (editing) this.panel.onUnit = (unit) => this.picking.toggle(unit);
    else delete this.panel.onUnit;
    this.update();
  }

  // The buttons, and as the target the territory that the picked units border on most.
  offer() {
    const { units } = this.picking;
    this.part(".give").textContent = `Give ${counted(units.size, "unit")} to`;
    this.part(".give").disabled = this.part(".drop").disabled = !units.size;
    this.part(".undo").disabled = !this.undone.length;
    const [[from, to], borders] = [this.rules.edges, this.solved.names.map(() => 0)];
    from.forEach((a, edge) => {
      const b = to[edge];
      if (this.numbers[a] !== this.numbers[b] && units.has(a) !== units.has(b)) borders[this.numbers[units.has(a) ? b : a]]++;
    });
    if (Math.max(...borders)) this.part(".target").selectedIndex = borders.indexOf(Math.max(...borders));
  }

  give(territory) {
    const moves = [...this.picking.units].map((unit) => [unit, this.numbers[unit]]).filter(([, from]) => from !== territory);
    for (const [unit] of moves) this.numbers[unit] = territory;
    if (moves.length) this.undone.push(moves);
    this.update(moves.length > 0);
  }

  undo() {
    for (const [unit, from] of this.undone.pop() ?? []) this.numbers[unit] = from;
    this.update(true);
  }

  update(moved = false) {
    const [{ territories, violations }, changed] = [this.rules.judge(this.numbers), this.changed];
    const columns = this.columns(territories);
    const notes = territories.map(({ units, pieces, totals, faults }) => {
      const worst = totals.flatMap(({ deviation }) => deviation ?? []).sort((a, b) => Math.abs(b) - Math.abs(a))[0];
      const text = pieces > 1 ? `${pieces} pieces` : !units ? "empty" : worst === undefined ? figure(units) : percent(worst);
      return { text, broken: faults.length > 0 || !units };
    });
    const plan = { ...this.solved, numbers: this.numbers, ...(changed && { facts: columns }), ...(this.editing && { notes }) };
    this.panel.show((this.panel.data.plans[0] = plan));
    this.picking.clear();
    this.unsaved = changed > 0 && (moved || this.unsaved);
    const state = violations.length ? `${counted(violations.length, "rule")} broken` : this.rules.routes ? "routes not checked" : "valid";
    Object.assign(this.part("output"), { textContent: `${figure(changed)} moved: ${state}`, className: violations.length ? "broken" : "" });
    keepingInPlace(this.root, () => {
      document.body.classList.toggle("edited", changed > 0);
      this.tell(changed, violations);
      this.tabulate(columns, territories);
    });
  }

  // [name, text by territory]
  columns(territories) {
    const column = (name, text) => [name, territories.map(text)];
    const amounts = this.rules.amounts.flatMap(({ name, tolerance }, at) => [
      column(name, ({ totals }) => figure(totals[at].total)),
      ...(tolerance === undefined ? [] : [column(`${name} deviation`, ({ totals }) => percent(totals[at].deviation))]),
    ]);
    return [column("units", ({ units }) => figure(units)), ...amounts, column("pieces", ({ pieces }) => figure(pieces))];
  }

  tell(changed, violations) {
    const unchecked = "It breaks no rule that this page can check. Some pairs have no route, which --evaluate checks.";
    const verdict = violations.length ? "It is not valid." : this.rules.routes ? unchecked : "It is valid.";
    const more = violations.length - MOST_VIOLATIONS;
    const lines = [...violations.slice(0, MOST_VIOLATIONS), ...(more > 0 ? [`and ${figure(more)} more.`] : [])];
    const section = document.getElementById("edited-verdict");
    section.className = `verdict by-hand ${violations.length ? "invalid" : "valid"}`;
    section.querySelector("strong").textContent = `This plan is edited by hand, with ${counted(changed, "unit")} moved. ${verdict}`;
    section.querySelector("ul").replaceChildren(...lines.map((line) => element("li", {}, line)));
  }

  tabulate(columns, territories) {
    const { names, colours } = this.solved;
    const header = element("tr", {}, ...[["territory"], ...columns].map(([name]) => element("th", {}, name)));
    const rows = territories.map(({ faults }, at) => {
      const cells = columns.map(([, texts]) => element("td", {}, texts[at]));
      return element("tr", { className: faults.length ? "broken" : "" }, element("td", {}, swatch(colours[at]), names[at]), ...cells);
    });
    document.getElementById("edited-table").replaceChildren(element("thead", {}, header), element("tbody", {}, ...rows));
  }

  // A row per input row. What was moved by hand is pinned, and so is what was pinned before.
  download() {
    const { file, pins } = this.rules;
    const label = (group) => file.labels[group] ?? "";
    const rows = this.numbers.map((group, unit) => [
      file.ids[unit] ?? this.panel.data.identities[0][1][unit],
      label(group),
      label(group === this.solved.numbers[unit] ? pins?.[unit] : group),
    ]);
    const others = file.others.map(([id, unit, kept]) => [id, unit < 0 ? kept : label(this.numbers[unit]), ""]);
    const quoted = (cell) => (/[",;\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    const lines = [file.header, ...rows, ...others].map((row) => `${row.map(quoted).join(",")}\n`);
    const href = URL.createObjectURL(new Blob(["\ufeff", lines.join("")], { type: "text/csv" }));
    element("a", { href, download: file.name }).click();
    this.unsaved = false;
  }
}

// Makes a change to the page, and scrolls so that `part` stays under the pointer.
function keepingInPlace(part, change) {
  const { top } = part.getBoundingClientRect();
  change();
  scrollBy(0, part.getBoundingClientRect().top - top);
}
