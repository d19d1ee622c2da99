// A picture, or a pair of them, with one camera and one colour bar. It is redrawn at most once in
// an animation frame.

import { NOTE_SPACING, drawNotes, noteLines } from "fracviz/scene/annotations.js";
import { barRoom, drawColourBar, gradientStops } from "fracviz/scene/colour_bar.js";
import { Pane } from "fracviz/scene/pane.js";
import { probeCoordinates } from "fracviz/scene/probe.js";
import { exportDensity, snapshot } from "fracviz/scene/snapshot.js";
import { fill, svg, textWidth } from "fracviz/scene/svg.js";

// While anything moves the picture has one sample a pixel. This long after, it gets four.
const SETTLE_MS = 400;

export class Stage {
  pixels = [0, 0];
  probe = null;
  frames = 0;
  panes = [];

  constructor(element, camera, palettes) {
    Object.assign(this, { element, camera, palettes });
    this.groups = Object.fromEntries(
      ["headings", "between", "bar", "notes", "parameters"].map((name) => [name, svg("g")]),
    );
    this.ramp = svg("linearGradient", { id: "ramp" });
    this.behind = svg("svg");
    this.front = svg("svg", {}, this.ramp, ...Object.values(this.groups));
    element.append(this.behind, this.front);
  }

  show(geometry, frame, ghost, withMesh, tags, spots) {
    if (geometry !== this.geometry) this.probe = null;
    Object.assign(this, { geometry, frame, ghost, withMesh, tags, spots });
    for (const pane of this.panes) pane.layers = null;
    this.request();
  }

  resize(pixels, em) {
    Object.assign(this, { pixels, em });
    this.request();
  }

  request() {
    clearTimeout(this.settling);
    this.pending ??= requestAnimationFrame(() => this.catchUp());
  }

  // Draw now what waits for the next animation frame, and say whether there is a picture.
  catchUp() {
    if (this.pending) {
      cancelAnimationFrame(this.pending);
      this.pending = null;
      if (this.frame && this.pixels.every((length) => length >= 1)) this.draw();
    }
    return Boolean(this.panes[0]?.layers);
  }

  draw() {
    const { geometry, frame, em, groups, panes } = this;
    const fields = frame.partner ? [frame.values, frame.partner] : [frame.values];
    while (panes.length < fields.length) panes.push(new Pane(this));
    while (panes.length > fields.length) panes.pop().release();
    const colours = this.palettes[frame.palette];
    if (this.palette !== frame.palette) this.ramp.replaceChildren(...gradientStops(colours));
    this.palette = frame.palette;

    const [width, height] = this.pixels;
    const paired = fields.length > 1;
    const notes = noteLines(frame.notes, width, em);
    const aboveNotes = height - notes.length * NOTE_SPACING * em;
    const [beside, below] = barRoom([width / fields.length, height], em);
    const share = (width - beside) / fields.length;
    // A small map would have to give half its room to axes.
    const bare = geometry.kind === "shape" || (geometry.kind === "map" && Math.min(width / fields.length, height) < (paired ? 40 : 22) * em);
    const [left, right] = bare ? [paired ? 0.6 : 2.1, 0.6] : geometry.kind === "map" ? [5.7, 1] : paired ? [5.6, 1.6] : [4.6, 2];
    const top = (paired ? 3.4 : 0.7) * em;
    const area = {
      bare,
      left: left * em,
      top,
      width: Math.max(em, share - (left + right) * em),
      height: Math.max(em, aboveNotes - below - top - 0.5 * em),
    };
    const projection = this.camera.projection(geometry, area, em);
    fields.forEach((values, i) => {
      const box = { x: Math.round(i * share), y: 0, width: paired ? Math.round(share) : width, height };
      panes[i].draw({ ...frame, values }, box, projection, bare, [share, aboveNotes - below]);
    });
    // Each heading has a name, and under it the settings, in type that fits the pane. A flat picture
    // that does not fill the pane's height has its heading right above it.
    const lowered = geometry.kind === "map" ? Math.max(0, projection.project([0, 1, 0])[1] - top) : 0;
    fill(groups.headings, frame.headings.flatMap((lines, i) => lines.map((line, row) => {
      const style = `font-size: ${Math.min(row ? 1 : 1.15, share / textWidth(line, em))}em`;
      return ["text", { class: row ? "settings" : "heading", x: (i + 0.5) * share, y: lowered + (0.9 + 1.35 * row) * em, style }, line];
    })));
    fill(groups.between, frame.between ? [["text", { class: "between", x: share, y: lowered + 0.9 * em }, frame.between]] : []);
    fill(groups.bar, drawColourBar(frame, colours, [width, aboveNotes], below > 0, em));
    fill(groups.notes, drawNotes(notes, height, em));

    Object.assign(this.element.dataset, {
      frames: ++this.frames,
      tag: frame.tag,
      geometry: geometry.id,
      limits: frame.limits.join(" "),
      camera: JSON.stringify(this.camera),
      painter: panes[0].painter.name,
      settled: false,
    });
    this.settling = setTimeout(() => {
      for (const pane of panes) pane.paint(Math.max(2, Math.min(3, devicePixelRatio)));
      this.element.dataset.settled = true;
    }, SETTLE_MS);
  }

  // Put the probe at a pixel, and give its coordinates: none if the pixel is off the picture.
  probeAt(x, y) {
    this.probe = (this.catchUp() && this.panes.map((pane) => pane.pick(x, y)).find(Boolean)) || null;
    this.request();
    return this.probe ? probeCoordinates(this.probe, this.geometry) : [];
  }

  dropProbe() {
    this.probe = null;
    this.request();
  }

  // `parameters` is text to print under the picture.
  snapshot(parameters) {
    const background = getComputedStyle(this.element).getPropertyValue("--card");
    const [width, height] = this.pixels;
    // The lines stand below the picture, out of sight, while the file takes their style.
    const lines = noteLines([parameters], width, this.em);
    const size = [width, height + (lines.length && Math.ceil((lines.length * NOTE_SPACING + 0.4) * this.em))];
    fill(this.groups.parameters, drawNotes(lines, size[1], this.em));
    const images = this.panes.map((pane) => ({ ...pane.box, href: pane.paint(exportDensity(width)).toDataURL("image/png") }));
    const drawing = snapshot(this.behind, images, this.front, size, background);
    fill(this.groups.parameters, []);
    return drawing;
  }

  release() {
    cancelAnimationFrame(this.pending);
    clearTimeout(this.settling);
    for (const pane of this.panes) pane.release();
  }
}
