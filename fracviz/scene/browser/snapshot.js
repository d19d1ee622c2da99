// The view as a PNG file, with its axes and colour bar.

const STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-linejoin",
  "paint-order", "font-family", "font-size", "font-style", "text-anchor", "dominant-baseline",
];

// An image sees no style sheet, so every element takes its computed style along.
async function svgImage(element, [width, height]) {
  const copy = element.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  element.querySelectorAll("*").forEach((node, i) => {
    const style = getComputedStyle(node);
    for (const name of STYLES) {
      if (!node.hasAttribute(name)) copies[i].style.setProperty(name, style.getPropertyValue(name));
    }
  });
  copy.setAttribute("width", width);
  copy.setAttribute("height", height);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await image.decode();
  return image;
}

// `paint(density)` draws the picture and returns its canvas, which WebGL clears once it is shown.
export async function snapshot(behind, paint, front, pixels, background) {
  const density = Math.max(2, Math.ceil(1600 / pixels[0]));
  const images = await Promise.all([behind, front].map((layer) => svgImage(layer, pixels)));
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = pixels.map((length) => Math.round(length * density));
  const context = canvas.getContext("2d");
  context.fillStyle = background;
  context.fillRect(0, 0, canvas.width, canvas.height);
  for (const layer of [images[0], paint(density), images[1]]) {
    context.drawImage(layer, 0, 0, canvas.width, canvas.height);
  }
  return canvas;
}

export function download(canvas, name) {
  const link = document.createElement("a");
  Object.assign(link, { href: canvas.toDataURL("image/png"), download: name });
  link.click();
}
