// The names of the groups and then of the towns, each only where it covers none before it.

const LETTER = 7.2; // pixels, about
const LINE = 17;
const PIXELS_PER_TOWN = 14000; // more would hide the plan

class Labels {
  constructor(drawing) {
    this.drawing = drawing;
    this.layer = L.layerGroup().addTo(drawing.map);
    this.groups = [];
    drawing.map.on("moveend", () => this.place());
  }

  // A group's name stands at its centre, or at the nearest unit that it still has. It goes below a home base's mark.
  name(plan) {
    const { land, members } = this.drawing;
    this.groups = plan.names.flatMap((name, group) => {
      const center = plan.centers[group];
      const unit = plan.numbers[center] === group ? center : land.nearest({ x: land.x[center], y: land.y[center] }, members[group]);
      return unit < 0 ? [] : [[name, land.x[unit], land.y[unit], plan.depots.length ? LINE : 0]];
    });
    this.place();
  }

  place() {
    const { map, data } = this.drawing;
    const [view, taken] = [L.bounds([0, 0], map.getSize()), []];
    const put = ([name, x, y, lowered = 0], className) => {
      const latLng = this.drawing.latLng(x, y + lowered * this.drawing.stepsPerPixel);
      const [at, width] = [map.latLngToContainerPoint(latLng), LETTER * Math.min(name.length, 28) + 8];
      const left = className === "town" ? at.x - 4 : at.x - width / 2;
      const box = L.bounds([left, at.y - LINE / 2], [left + width, at.y + LINE / 2]);
      if (!view.contains(className === "town" ? box : at) || taken.some((other) => other.overlaps(box))) return false;
      const icon = L.divIcon({ className, iconSize: null, html: element("span", {}, name) });
      L.marker(latLng, { icon, interactive: false, keyboard: false }).addTo(this.layer);
      return taken.push(box);
    };
    this.layer.clearLayers();
    for (const group of this.groups) put(group, "group-name");
    let room = (view.max.x * view.max.y) / PIXELS_PER_TOWN;
    for (const town of data.towns) if (room > 0 && put(town, "town")) room--;
  }
}
