// The units and their land, on the grid of webmap/grid.py. `numbers` give each unit a group, or -1.

function summed(deltas) {
  let sum = 0;
  return Int32Array.from(deltas ?? [], (delta) => (sum += delta));
}

function membersOf(numbers, count) {
  const members = Array.from({ length: count }, () => []);
  numbers.forEach((group, unit) => members[group]?.push(unit));
  return members;
}

class Land {
  constructor({ units, sides, shapes }) {
    [this.x, this.y] = [summed(units.x), summed(units.y)];
    this.corners = { x: summed(sides?.x), y: summed(sides?.y) };
    for (const name of ["start", "end", "left", "right"]) this[name] = summed(sides?.[name]);
    this.hasShape = new Uint8Array(this.x.length);
    if (shapes) for (const units of [this.left, this.right]) for (const unit of units) this.hasShape[unit] = 1;
    this.shapes = shapes;
  }

  corner(at) {
    return `${this.corners.x[at]} ${this.corners.y[at]}`;
  }

  // For each of `count` groups, the closed rings around it as a path. As many sides leave a corner as reach it.
  areas(numbers, count) {
    const following = Array.from({ length: count }, () => new Map());
    const add = (steps, from, to) => steps?.set(from, [...(steps.get(from) ?? []), to]);
    this.left.forEach((unit, side) => {
      const [left, right] = [numbers[unit], numbers[this.right[side]]];
      if (left === right) return;
      add(following[left], this.start[side], this.end[side]);
      add(following[right], this.end[side], this.start[side]);
    });
    return following.map((steps) => {
      let path = "";
      for (const [first, next] of steps) {
        if (!next.length) continue;
        path += `M${this.corner(first)}`;
        for (let at = next.pop(); at !== undefined; at = steps.get(at)?.pop()) path += ` ${this.corner(at)}`;
        path += "z";
      }
      return path;
    });
  }

  // The sides for whose two units `between` holds, as a path.
  lines(between) {
    let [path, at] = ["", -1];
    this.left.forEach((unit, side) => {
      if (!between(unit, this.right[side])) return;
      path += `${this.start[side] === at ? "" : `M${this.corner(this.start[side])}`} ${this.corner(this.end[side])}`;
      at = this.end[side];
    });
    return path;
  }

  dots(units) {
    return units.map((unit) => (this.hasShape[unit] ? "" : `M${this.x[unit]} ${this.y[unit]}h0`)).join("");
  }

  nearest({ x, y }, units, reach = Infinity) {
    let [nearest, least] = [-1, reach ** 2];
    for (const unit of units) {
      const gap = (this.x[unit] - x) ** 2 + (this.y[unit] - y) ** 2;
      if (gap < least) [nearest, least] = [unit, gap];
    }
    return nearest;
  }

  // The unit whose polygon holds a point, or else the nearest dot within reach, or -1.
  unitAt(point, reach) {
    if (!this.shapes) return this.nearest(point, this.x.keys(), reach);
    const [{ x, y }, around] = [this.corners, new Set()];
    this.start.forEach((a, side) => {
      const b = this.end[side];
      if (!crosses(point, x[a], y[a], x[b], y[b])) return;
      for (const unit of [this.left[side], this.right[side]]) if (unit >= 0 && !around.delete(unit)) around.add(unit);
    });
    return [...around][0] ?? this.nearest(point, [...this.x.keys()].filter((unit) => !this.hasShape[unit]), reach);
  }

  unitsWithin(ring) {
    const [left, top, right, bottom] = extent(ring.map(({ x }) => x), ring.map(({ y }) => y));
    const within = (point) => ring.filter((a, at) => crosses(point, a.x, a.y, ring.at(at - 1).x, ring.at(at - 1).y)).length % 2;
    return [...this.x.keys()].filter((unit) => {
      const [x, y] = [this.x[unit], this.y[unit]];
      return x >= left && x <= right && y >= top && y <= bottom && within({ x, y });
    });
  }
}

// Whether a ray eastwards from the point crosses the side from a to b. From inside a ring, it crosses an odd number.
function crosses({ x, y }, ax, ay, bx, by) {
  return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
}

function extent(xs, ys) {
  const [least, most] = [Math.min, Math.max].map((choose) => (values) => values.reduce((a, b) => choose(a, b)));
  return [least(xs), least(ys), most(xs), most(ys)];
}
