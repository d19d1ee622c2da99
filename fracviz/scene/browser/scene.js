// The entry point: ties the Panel model, the gestures and the buttons to a stage.

import { Camera, isFlat } from "fracviz/scene/camera.js";
import { listen } from "fracviz/scene/gestures.js";
import { download } from "fracviz/scene/snapshot.js";
import { Stage } from "fracviz/scene/stage.js";
import { svg } from "fracviz/scene/svg.js";

const ICONS = {
  reset: "M2.5 8 8 3l5.5 5M4 7v6h8V7",
  above: "M3 3h10v10H3zM3 8h10M8 3v10",
  save: "M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
};

// A camera outlives its view, which Panel may build again when a layout changes.
const cameras = new WeakMap();

function button(name, title, action) {
  const element = document.createElement("button");
  Object.assign(element, { className: name, title, ariaLabel: title, onclick: action });
  element.append(svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: ICONS[name] })));
  return element;
}

function division(className, ...children) {
  const element = Object.assign(document.createElement("div"), { className });
  element.append(...children);
  return element;
}

export function render({ model, data }) {
  if (!cameras.has(data)) cameras.set(data, new Camera());
  const camera = cameras.get(data);
  const ruler = division("ruler");
  const element = Object.assign(division("fv-scene", ruler), { tabIndex: 0, role: "img" });
  const stage = new Stage(element, camera, model.palettes);

  const steer = (method) => (...amounts) => {
    if (stage.geometry) camera[method](...amounts, stage.geometry);
    stage.request();
  };
  listen(element, {
    turn: steer("turn"),
    move: steer("move"),
    magnify: steer("magnify"),
    reset: steer("reset"),
    tap: (x, y) => (model.probe = stage.probeAt(x, y)),
  });
  const save = (extension, parameters = "") => {
    const name = stage.frame?.tag.replaceAll("=", "").replaceAll(" ", "-") || "fracviz";
    if (stage.catchUp()) download(stage.snapshot(parameters), `${name}.${extension}`);
  };
  model.on("msg:custom", (message) => save(message.export, message.parameters));
  const above = button("above", "Look from above", steer("lookDown"));
  const tools = division("tools", button("reset", "Reset the view", steer("reset")), above);
  if (model.save_button) tools.append(button("save", "Save as PNG", () => save("png")));

  const update = () => {
    const { geometry, frame } = model;
    // Geometry and values arrive one after the other. Never draw one with the other's partner.
    if (!geometry.id || frame.geometry !== geometry.id) return;
    above.hidden = isFlat(geometry);
    element.dataset.kind = geometry.kind;
    element.ariaLabel = `Picture of ${frame.quantity}${frame.headings.map((lines) => `; ${lines.join(", ")}`).join("")}. ${above.hidden ? "" : "Arrow keys turn it, "}+ and − zoom, Home resets.`;
    stage.show(geometry, frame, model.ghost, model.mesh, model.tagged ? geometry.tags : [], model.spots);
  };
  model.on(["geometry", "frame", "ghost", "mesh", "tagged", "spots"], update);
  update();
  // A view that acts on a click takes the probe away.
  model.on("probe", () => model.probe.length || stage.dropProbe());

  // The ruler is 1em wide, so a change of type size is seen as well.
  const observer = new ResizeObserver(() =>
    stage.resize([element.clientWidth, element.clientHeight], parseFloat(getComputedStyle(element).fontSize)),
  );
  observer.observe(element);
  observer.observe(ruler);
  model.on("remove", () => {
    observer.disconnect();
    stage.release();
  });
  const frame = division("frame", element, tools);
  // Bokeh gives its components a font of its own.
  frame.style.fontFamily = getComputedStyle(document.body).fontFamily;
  return frame;
}
