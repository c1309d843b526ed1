// The units that the reader has picked, by clicks or with a lasso. Those that must stay together are picked together.

class Picking {
  constructor(drawing, leaders, onChange) {
    Object.assign(this, { drawing, leaders, onChange, units: new Set(), lassoing: false });
    const container = drawing.map.getContainer();
    const pointOf = (event) => drawing.point(drawing.map.mouseEventToLatLng(event));
    let [ring, drawn] = [null, false];
    container.addEventListener("pointerdown", (event) => {
      drawn = false;
      if (!this.lassoing || event.target.closest(".leaflet-control")) return;
      ring = [pointOf(event)];
      container.setPointerCapture(event.pointerId);
    });
    container.addEventListener("pointermove", (event) => {
      if (!ring) return;
      ring.push(pointOf(event));
      drawing.lasso.setAttribute("d", `M${ring.map(({ x, y }) => `${x} ${y}`).join(" ")}z`);
    });
    container.addEventListener("lostpointercapture", () => {
      drawn = ring?.length > 2;
      if (drawn) this.set(drawing.land.unitsWithin(ring), true);
      ring = null;
      drawing.lasso.removeAttribute("d");
    });
    container.addEventListener("click", (event) => drawn && event.stopImmediatePropagation(), true); // a lasso ends in one
  }

  useLasso(lassoing) {
    this.lassoing = lassoing;
    this.drawing.map.dragging[lassoing ? "disable" : "enable"]();
    this.drawing.map.getContainer().classList.toggle("lassoing", lassoing);
  }

  toggle(unit) {
    if (unit >= 0) this.set([unit], !this.units.has(unit));
  }

  set(units, picked) {
    if (this.leaders) {
      const groups = new Set(units.map((unit) => this.leaders[unit]));
      units = [...this.leaders.keys()].filter((unit) => groups.has(this.leaders[unit]));
    }
    for (const unit of units) picked ? this.units.add(unit) : this.units.delete(unit);
    this.drawing.mark([...this.units], true);
    this.onChange();
  }

  clear() {
    this.set([...this.units], false);
  }
}
