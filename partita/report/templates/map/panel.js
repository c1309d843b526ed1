// Beside the map: the legend, the chosen group's totals and members, and the search.

const MOST_MEMBERS = 200;
const MOST_FOUND = 8;

class Panel {
  constructor(root, drawing) {
    this.drawing = drawing;
    this.data = drawing.data;
    this.labels = new Labels(drawing);
    [this.legend, this.inspector] = [root.querySelector(".legend"), root.querySelector(".inspector")];
    this.group = -1;
    this.listenToSearch(root.querySelector(".search input"), root.querySelector(".search ul"));
  }

  // A plan's `notes`, if it has any, stand in the legend in place of the sizes.
  show(plan) {
    this.plan = plan;
    this.drawing.draw(plan);
    this.labels.name(plan);
    const { members } = this.drawing;
    const entries = plan.names.map((name, group) => {
      const { text, broken } = plan.notes?.[group] ?? { text: figure(members[group].length) };
      const note = element("small", { className: broken ? "broken" : "" }, text);
      return element("button", { onclick: () => this.visitGroup(group) }, swatch(plan.colours[group]), element("span", {}, name), note);
    });
    if (members.at(-1).length) entries.push(element("p", {}, swatch(plan.colours.at(-1)), `no ${this.data.group}`));
    if (plan.depots.length) entries.push(element("p", {}, element("i", { className: "depot" }), "home base"));
    const heading = element("li", {}, this.data.group, element("small", {}, plan.notes ? "state" : "size"));
    this.legend.replaceChildren(heading, ...entries.map((entry) => element("li", {}, entry)));
    this.choose(-1);
  }

  unitName(unit) {
    return this.data.identities.map(([, values]) => values[unit]).filter(Boolean).join(", ");
  }

  describe(unit) {
    const { identities, details, group, plans, rules } = this.data;
    const columns = [...identities, ...details, ...new Map(rules?.amounts.map(({ name, values }) => [name, values]))];
    const facts = columns.map(([name, values]) => [name, figure(values[unit])]);
    const groupIn = (plan) => plan.names[plan.numbers[unit]] ?? "none";
    const today = plans.filter((plan) => plan.title === "today" && plan !== this.plan).map((plan) => [plan.title, groupIn(plan)]);
    return [...facts.slice(0, identities.length), [group, groupIn(this.plan)], ...today, ...facts.slice(identities.length)];
  }

  choose(group, unit = -1) {
    this.group = group;
    this.drawing.choose(group);
    this.inspector.hidden = group < 0;
    if (group < 0) return;
    const members = this.drawing.members[group];
    const listed = members.slice(0, MOST_MEMBERS).map((member) => element("button", { onclick: () => this.visitUnit(member) }, this.unitName(member)));
    const rest = members.length - listed.length;
    const close = element("button", { className: "close", ariaLabel: "Close", onclick: () => this.choose(-1) }, "×");
    this.inspector.replaceChildren(
      element("h3", {}, swatch(this.plan.colours[group]), this.plan.names[group], close),
      element("dl", {}, ...definitions(this.plan.facts.map(([name, texts]) => [name, texts[group]]))),
      ...(unit < 0 ? [] : [element("h4", {}, "This one"), element("dl", { className: "unit" }, ...definitions(this.describe(unit)))]),
      element("h4", {}, "Members"),
      element("div", { className: "members" }, ...listed, rest ? `and ${figure(rest)} more` : ""),
    );
    this.inspector.parentNode.scrollTop = 0;
  }

  visitGroup(group) {
    const { land, members } = this.drawing;
    const [xs, ys] = [land.x, land.y].map((places) => members[group].map((unit) => places[unit]));
    if (members[group].length > 1) this.drawing.fit(extent(xs, ys), { padding: [70, 70] });
    else if (xs.length) this.drawing.visit(xs[0], ys[0]);
    this.choose(group);
  }

  visitUnit(unit) {
    this.drawing.visit(this.drawing.land.x[unit], this.drawing.land.y[unit]);
    this.onUnit(unit);
  }

  // What a click on a unit does, and finding one. The editor puts its own in place of this.
  onUnit(unit) {
    this.drawing.mark(unit < 0 ? [] : [unit]);
    this.choose(this.plan.numbers[unit] ?? -1, unit);
  }

  // [text, what to do] for groups, units and towns: those that are the query come before those that hold it.
  find(query) {
    const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const { identities, towns } = this.data;
    this.searched ??= identities.map(([, values]) => values.map(plain));
    const lists = [
      [this.plan.names.map(plain), (group) => [`${this.plan.names[group]} (${this.data.group})`, () => this.visitGroup(group)]],
      ...this.searched.map((texts) => [texts, (unit) => [this.unitName(unit), () => this.visitUnit(unit)]]),
      [towns.map(([name]) => plain(name)), (town) => [`${towns[town][0]} (town)`, () => this.drawing.visit(...towns[town].slice(1))]],
    ];
    const [wanted, found] = [plain(query.trim()), new Map()];
    for (const matches of [(text) => text === wanted, (text) => text.includes(wanted)])
      for (const [texts, entry] of lists)
        for (let at = 0; wanted && at < texts.length && found.size < MOST_FOUND; at++) if (matches(texts[at])) found.set(...entry(at));
    return [...found];
  }

  listenToSearch(input, list) {
    input.oninput = () => {
      const buttons = this.find(input.value).map(([text, go]) => element("button", { onclick: go }, text));
      list.replaceChildren(...(buttons.length ? buttons : ["Nothing found"]).map((entry) => element("li", {}, entry)));
      list.hidden = !input.value.trim();
    };
    input.addEventListener("keydown", (event) => event.key === "Enter" && list.querySelector("button")?.click());
    document.addEventListener("click", (event) => (list.hidden = event.target !== input || !input.value.trim()));
  }
}
