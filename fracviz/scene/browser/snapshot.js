// The view as a file, with its axes and colour bar.

import { svg } from "fracviz/scene/svg.js";

const STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-linejoin",
  "paint-order", "font-family", "font-size", "font-style", "font-weight", "stroke-linecap", "text-anchor", "dominant-baseline",
];

export function exportDensity(width) {
  return Math.max(2, Math.ceil(1600 / width));
}

// A file sees no style sheet, so every element takes its computed style along.
function styledChildren(sheet) {
  const copy = sheet.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  sheet.querySelectorAll("*").forEach((node, i) => {
    const style = getComputedStyle(node);
    for (const name of STYLES) {
      if (!node.hasAttribute(name)) copies[i].setAttribute(name, style.getPropertyValue(name));
    }
  });
  return copy.children;
}

// One SVG element. `images` holds the attributes of each pane's painted picture.
export function snapshot(behind, images, front, [width, height], background) {
  return svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}` },
    svg("rect", { width, height, fill: background }),
    ...styledChildren(behind),
    ...images.map((attributes) => svg("image", attributes)),
    ...styledChildren(front),
  );
}

async function rasterised(address, drawing) {
  const image = Object.assign(new Image(), { src: address });
  await image.decode();
  const [width, height] = [drawing.width, drawing.height].map((side) => side.baseVal.value);
  const density = exportDensity(width);
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { width: width * density, height: height * density });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/png");
}

// `name` ends in .svg or .png.
export async function download(drawing, name) {
  const text = new XMLSerializer().serializeToString(drawing);
  const address = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`;
  const href = name.endsWith(".svg") ? address : await rasterised(address, drawing);
  Object.assign(document.createElement("a"), { href, download: name }).click();
}
