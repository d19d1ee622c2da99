// One picture of a stage, between its two sheets of SVG. A stage has one pane, or two for a pair.

import { drawGhost, drawMarks } from "fracviz/scene/annotations.js";
import { drawAxes } from "fracviz/scene/axes.js";
import { CanvasPainter } from "fracviz/scene/canvas_painter.js";
import { buildLayers } from "fracviz/scene/layers.js";
import { paletteImage } from "fracviz/scene/palette.js";
import { drawProbe, drawSpots, pick } from "fracviz/scene/probe.js";
import { drawCompass, facing } from "fracviz/scene/shape.js";
import { fill, svg } from "fracviz/scene/svg.js";
import { drawTags } from "fracviz/scene/tags.js";
import { VtkPainter } from "fracviz/scene/vtk_painter.js";

export class Pane {
  constructor(stage) {
    this.stage = stage;
    this.groups = Object.fromEntries(["ghost", "marks", "tags", "labels", "spots", "probe"].map((name) => [name, svg("g")]));
    this.behind = svg("svg");
    this.front = svg("svg", {}, ...Object.values(this.groups));
    stage.behind.append(this.behind);
    stage.front.prepend(this.front);
    const withoutWebGL = () => {
      this.usePainter(new CanvasPainter());
      stage.request();
    };
    this.usePainter(VtkPainter.create(withoutWebGL) ?? new CanvasPainter());
  }

  usePainter(painter) {
    this.painter?.release();
    this.painter?.canvas.remove();
    this.stage.behind.after(painter.canvas);
    Object.assign(this, { painter, palette: null, layers: null });
  }

  // `box` is the pane's place in the stage. `projection` and `room`, which is the width and height
  // that tags may use, are in the pane's own pixels.
  draw(frame, box, projection, bare, room) {
    const { geometry, em, palettes, withMesh, ghost, tags, spots, probe } = this.stage;
    const { painter, groups } = this;
    Object.assign(this, { box, projection });
    for (const [name, pixels] of Object.entries(box)) {
      for (const sheet of [this.behind, this.front]) sheet.setAttribute(name, pixels);
      painter.canvas.style[{ x: "left", y: "top" }[name] ?? name] = `${pixels}px`;
    }
    if (this.palette !== frame.palette) {
      this.palette = frame.palette;
      painter.setPalette(paletteImage(palettes[frame.palette]));
    }
    // A shape is seen from all sides, so its light moves with the camera.
    const isShape = geometry.kind === "shape";
    const lamp = isShape ? projection.toward.map((component) => 1.1 * component) : undefined;
    if (!this.layers || `${lamp}` !== this.lamp) {
      this.lamp = `${lamp}`;
      this.layers = buildLayers(geometry, frame, withMesh, lamp);
      painter.setLayers(this.layers);
    }
    this.paint(1);

    const ranges = [...geometry.ranges, frame.heights];
    const titles = [...geometry.axes, frame.quantity];
    const none = { behind: [], labels: [], taken: [] };
    const axes = isShape ? drawCompass(projection, geometry, room, em) : bare ? none : drawAxes(projection, ranges, titles, em);
    const { positions } = this.layers[0];
    fill(this.behind, axes.behind);
    fill(groups.labels, axes.labels);
    fill(groups.ghost, drawGhost(ghost, frame.heights, projection));
    fill(groups.marks, drawMarks(facing(frame.marks, projection), projection, em));
    fill(groups.tags, drawTags(tags, positions, projection, axes.taken, room, em));
    fill(groups.spots, drawSpots(spots, geometry, frame, positions, projection, em));
    fill(groups.probe, probe ? drawProbe(probe, geometry, frame, positions, projection, box.width, em) : []);
  }

  paint(density) {
    this.painter.paint(this.projection, this.stage.geometry.size, [this.box.width, this.box.height], density);
    return this.painter.canvas;
  }

  // The place in a triangle under a pixel of the stage, or null.
  pick(x, y) {
    const [across, down] = [x - this.box.x, y - this.box.y];
    const inside = across >= 0 && across <= this.box.width && down >= 0 && down <= this.box.height;
    return inside ? pick(this.layers[0], this.projection.rows, across, down) : null;
  }

  release() {
    this.painter.release();
    for (const part of [this.painter.canvas, this.behind, this.front]) part.remove();
  }
}
