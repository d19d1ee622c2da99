// Paints layers with vtk.js, in one WebGL context that lives as long as the view.

import { LINE_LIFT } from "fracviz/scene/layers.js";
import { COLUMNS, ROWS } from "fracviz/scene/palette.js";

// Nearness within ±DEPTH is drawn. A locked scale lets a surface rise far above the unit box.
const DEPTH = 40;

function cellArray(cells, corners) {
  const counted = new Uint32Array((cells.length / corners) * (corners + 1)).fill(corners);
  for (let i = 0; i < cells.length; i++) counted[i + Math.floor(i / corners) + 1] = cells[i];
  return counted;
}

export class VtkPainter {
  name = "webgl";

  // Null where there is no WebGL, or the page has not loaded vtk.js.
  static create(onLost) {
    if (!window.vtk?.Rendering) return null;
    const canvas = document.createElement("canvas");
    // vtk.js will be handed this context. Multisampling would slow every frame of a drag.
    const context = canvas.getContext("webgl2", { antialias: false });
    return context && new VtkPainter(canvas, context, onLost);
  }

  constructor(canvas, context, onLost) {
    const { Core, OpenGL } = window.vtk.Rendering;
    Object.assign(this, { canvas, context, parts: [] });
    canvas.addEventListener("webglcontextlost", onLost);
    this.onLost = onLost;
    this.renderer = Core.vtkRenderer.newInstance();
    this.renderer.setBackground(0, 0, 0, 0);
    this.renderer.getActiveCamera().setViewMatrix([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]);
    this.view = OpenGL.vtkRenderWindow.newInstance();
    this.view.setCanvas(canvas);
    this.window = Core.vtkRenderWindow.newInstance();
    this.window.addRenderer(this.renderer);
    this.window.addView(this.view);
    this.texture = Core.vtkTexture.newInstance({ interpolate: false, edgeClamp: true });
  }

  setPalette(image) {
    const { Core, DataModel } = window.vtk.Common;
    const data = DataModel.vtkImageData.newInstance();
    data.setDimensions(COLUMNS, ROWS, 1);
    const scalars = Core.vtkDataArray.newInstance({ values: image, numberOfComponents: 4 });
    data.getPointData().setScalars(scalars);
    this.texture.setInputData(data);
  }

  addPart() {
    const { Common, Rendering } = window.vtk;
    const data = Common.DataModel.vtkPolyData.newInstance();
    const colours = Common.Core.vtkDataArray.newInstance({ empty: true, numberOfComponents: 2 });
    data.getPointData().setTCoords(colours);
    const mapper = Rendering.Core.vtkMapper.newInstance({ scalarVisibility: false });
    mapper.setInputData(data);
    const actor = Rendering.Core.vtkActor.newInstance({ forceOpaque: true });
    actor.setMapper(mapper);
    actor.addTexture(this.texture);
    actor.getProperty().setLighting(false);
    this.renderer.addActor(actor);
    this.parts.push({ data, colours, actor });
  }

  setLayers(layers) {
    while (this.parts.length < layers.length) this.addPart();
    this.parts.forEach((part, i) => {
      const layer = layers[i];
      part.actor.setVisibility(Boolean(layer?.cells.length));
      if (!layer) return;
      if (part.cells !== layer.cells) {
        const target = layer.corners === 3 ? part.data.getPolys() : part.data.getLines();
        target.setData(cellArray(layer.cells, layer.corners));
        part.cells = layer.cells;
      }
      part.data.getPoints().setData(layer.positions, 3);
      part.colours.setData(layer.colours, 2);
      part.data.modified();
    });
  }

  paint({ rows, toward }, size, [width, height], density) {
    const [x, y, near] = rows;
    const clip = [0, 1, 2, 3].flatMap((i) => {
      const one = i === 3 ? 1 : 0;
      return [(2 * x[i]) / width - one, one - (2 * y[i]) / height, -near[i] / DEPTH, one];
    });
    this.renderer.getActiveCamera().setProjectionMatrix(clip);
    const lift = toward.map((component, axis) => (LINE_LIFT * component) / size[axis]);
    for (const { actor } of this.parts.slice(1)) actor.setPosition(...lift);
    this.view.setSize(Math.round(width * density), Math.round(height * density));
    this.view.traverseAllPasses();
  }

  release() {
    this.canvas.removeEventListener("webglcontextlost", this.onLost);
    this.view.delete();
    if (!this.context.isContextLost()) this.context.getExtension("WEBGL_lose_context")?.loseContext();
  }
}
