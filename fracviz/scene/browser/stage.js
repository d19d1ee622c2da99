// The picture between its two sheets of SVG, redrawn at most once in an animation frame.

import { NOTE_SPACING, drawGhost, drawMarks, drawNotes, noteLines } from "fracviz/scene/annotations.js";
import { drawAxes } from "fracviz/scene/axes.js";
import { CanvasPainter } from "fracviz/scene/canvas_painter.js";
import { barRoom, drawColourBar, gradientStops } from "fracviz/scene/colour_bar.js";
import { buildLayers } from "fracviz/scene/layers.js";
import { paletteImage } from "fracviz/scene/palette.js";
import { drawProbe, pick, probeCoordinates } from "fracviz/scene/probe.js";
import { exportDensity, snapshot } from "fracviz/scene/snapshot.js";
import { fill, svg } from "fracviz/scene/svg.js";
import { drawTags } from "fracviz/scene/tags.js";
import { VtkPainter } from "fracviz/scene/vtk_painter.js";

// While anything moves the picture has one sample a pixel. This long after, it gets four.
const SETTLE_MS = 400;

export class Stage {
  pixels = [0, 0];
  probe = null;
  frames = 0;

  constructor(element, camera, palettes) {
    Object.assign(this, { element, camera, palettes });
    this.groups = Object.fromEntries(
      ["ghost", "marks", "tags", "labels", "bar", "notes", "probe", "parameters"].map((name) => [name, svg("g")]),
    );
    this.ramp = svg("linearGradient", { id: "ramp" });
    this.behind = svg("svg");
    this.front = svg("svg", {}, this.ramp, ...Object.values(this.groups));
    element.append(this.behind, this.front);
  }

  show(geometry, frame, ghost, withMesh, tags) {
    if (geometry !== this.geometry) this.probe = null;
    Object.assign(this, { geometry, frame, ghost, withMesh, tags, layers: null });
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
    return Boolean(this.layers);
  }

  usePainter(painter) {
    this.painter?.release();
    this.painter?.canvas.remove();
    this.behind.after(painter.canvas);
    Object.assign(this, { painter, palette: null, layers: null });
  }

  draw() {
    if (!this.painter) {
      const withoutWebGL = () => {
        this.usePainter(new CanvasPainter());
        this.request();
      };
      this.usePainter(VtkPainter.create(withoutWebGL) ?? new CanvasPainter());
    }
    const { geometry, frame, painter, em, groups } = this;
    const colours = this.palettes[frame.palette];
    if (this.palette !== frame.palette) {
      this.palette = frame.palette;
      painter.setPalette(paletteImage(colours));
      this.ramp.replaceChildren(...gradientStops(colours));
    }
    if (!this.layers) {
      this.layers = buildLayers(geometry, frame, this.withMesh);
      painter.setLayers(this.layers);
    }

    const [width, height] = this.pixels;
    const notes = noteLines(frame.notes, width, em);
    const aboveNotes = height - notes.length * NOTE_SPACING * em;
    const [beside, below] = barRoom(this.pixels, em);
    // A small map would have to give half its room to axes.
    const bare = geometry.kind === "map" && Math.min(width, height) < 22 * em;
    const [left, right] = bare ? [2.1, 0.6] : geometry.kind === "map" ? [5.7, 1] : [4.6, 2];
    const area = {
      bare,
      left: left * em,
      top: 0.7 * em,
      width: Math.max(em, width - beside - (left + right) * em),
      height: Math.max(em, aboveNotes - below - 1.2 * em),
    };
    const projection = (this.projection = this.camera.projection(geometry, area, em));
    this.paint(1);

    const ranges = [...geometry.ranges, frame.heights];
    const titles = [...geometry.axes, frame.quantity];
    const axes = bare ? { behind: [], labels: [], taken: [] } : drawAxes(projection, ranges, titles, em);
    const { positions } = this.layers[0];
    fill(this.behind, axes.behind);
    fill(groups.labels, axes.labels);
    fill(groups.ghost, drawGhost(this.ghost, frame.heights, projection));
    fill(groups.marks, drawMarks(frame.marks, projection, em));
    const room = [width - beside, aboveNotes - below];
    fill(groups.tags, drawTags(this.tags, positions, projection, axes.taken, room, em));
    fill(groups.bar, drawColourBar(frame, colours, [width, aboveNotes], below > 0, em));
    fill(groups.notes, drawNotes(notes, height, em));
    fill(groups.probe, this.probe ? drawProbe(this.probe, geometry, frame, positions, projection, width, em) : []);

    Object.assign(this.element.dataset, {
      frames: ++this.frames,
      tag: frame.tag,
      geometry: geometry.id,
      limits: frame.limits.join(" "),
      camera: JSON.stringify(this.camera),
      painter: painter.name,
      settled: false,
    });
    this.settling = setTimeout(() => {
      this.paint(Math.max(2, Math.min(3, devicePixelRatio)));
      this.element.dataset.settled = true;
    }, SETTLE_MS);
  }

  paint(density) {
    this.painter.paint(this.projection, this.geometry.size, this.pixels, density);
    return this.painter.canvas;
  }

  // Put the probe at a pixel, and give its coordinates: none if the pixel is off the picture.
  probeAt(x, y) {
    this.probe = this.catchUp() ? pick(this.layers[0], this.projection.rows, x, y) : null;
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
    const drawing = snapshot(this.behind, this.paint(exportDensity(width)), this.front, this.pixels, size, background);
    fill(this.groups.parameters, []);
    return drawing;
  }

  release() {
    cancelAnimationFrame(this.pending);
    clearTimeout(this.settling);
    this.painter?.release();
  }
}
