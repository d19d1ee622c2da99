// An orthographic turntable camera on the unit box, which always fits the box to the view.

const HOME_AZIMUTH = 32;

export function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function isFlat({ kind }) {
  return kind === "map" || kind === "strip";
}

export class Camera {
  constructor() {
    this.reset();
  }

  // `tilt` is null until the user sets it, so that each picture starts at its own best angle.
  reset() {
    Object.assign(this, { azimuth: HOME_AZIMUTH, tilt: null, zoom: 1, pan: [0, 0] });
  }

  lookDown() {
    this.reset();
    Object.assign(this, { azimuth: 0, tilt: 90 });
  }

  turn(dx, dy, geometry) {
    if (isFlat(geometry)) return;
    this.azimuth -= 0.45 * dx;
    this.tilt = Math.min(90, Math.max(-90, (this.tilt ?? geometry.elevation) + 0.45 * dy));
  }

  move(dx, dy) {
    this.pan = [this.pan[0] + dx, this.pan[1] + dy];
  }

  magnify(factor) {
    const zoom = Math.min(40, Math.max(0.5, this.zoom * factor));
    this.pan = this.pan.map((offset) => (offset * zoom) / this.zoom);
    this.zoom = zoom;
  }

  // The affine map from the unit box to pixels and nearness, for a box that fills `area`.
  projection(geometry, area, em) {
    const strip = geometry.kind === "strip";
    const [azimuth, tilt] = (isFlat(geometry) ? [0, 90] : [this.azimuth, this.tilt ?? geometry.elevation]).map(
      (degrees) => (degrees * Math.PI) / 180,
    );
    const [sa, ca, st, ct] = [Math.sin(azimuth), Math.cos(azimuth), Math.sin(tilt), Math.cos(tilt)];
    const toward = [sa * ct, -ca * ct, st];
    const [right, down, near] = [[ca, sa, 0], [sa * st, -ca * st, -ct], toward].map((row) =>
      row.map((entry, axis) => entry * geometry.size[axis]),
    );
    // A shape keeps its size as it turns, since the ball around it is fitted in place of its box.
    const extent = (row) => (geometry.kind === "shape" ? 2 * geometry.radius : Math.max(1e-6, dot(row.map(Math.abs), [1, 1, 1])));

    // A slanted axis has its title beside the box; a level one needs room below it.
    const lift = (area.height / extent(down)) * 0.4 * Math.min(...down.slice(0, 2).map(Math.abs));
    const height = Math.max(area.height - (area.bare ? 0 : Math.max(1.5 * em, 3.8 * em - lift)), 1);
    const fits = [area.width / extent(right), height / extent(down)];
    const scales = (strip ? fits : fits.map(() => Math.min(...fits))).map((s) => s * this.zoom);
    const centre = [area.left + area.width / 2 + this.pan[0], area.top + height / 2 + this.pan[1], 0];
    const rows = [right, down, near].map((row, i) => {
      const scaled = row.map((entry) => entry * (scales[i] ?? 1));
      return [...scaled, centre[i] - dot(scaled, [0.5, 0.5, 0.5])];
    });
    return { rows, toward, project: (point) => rows.map((row) => dot(row, point) + row[3]) };
  }
}

export function projectAll(positions, rows) {
  const projected = new Float32Array(positions.length);
  rows.forEach(([a, b, c, d], row) => {
    for (let i = 0; i < positions.length; i += 3) {
      projected[i + row] = a * positions[i] + b * positions[i + 1] + c * positions[i + 2] + d;
    }
  });
  return projected;
}
