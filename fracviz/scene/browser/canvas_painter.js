// Paints layers on a plain 2D canvas, with a depth buffer, for browsers without WebGL.

import { projectAll } from "fracviz/scene/camera.js";
import { LINE_LIFT } from "fracviz/scene/layers.js";
import { COLUMNS, ROWS } from "fracviz/scene/palette.js";

export class CanvasPainter {
  name = "canvas";
  canvas = document.createElement("canvas");

  setPalette(image) {
    this.palette = new Uint32Array(image.buffer);
  }

  setLayers(layers) {
    this.layers = layers;
  }

  paint({ rows }, size, pixels, density) {
    const [width, height] = pixels.map((length) => Math.round(length * density));
    if (this.image?.width !== width || this.image.height !== height) {
      Object.assign(this.canvas, { width, height });
      this.image = new ImageData(width, height);
      this.pixels = new Uint32Array(this.image.data.buffer);
      this.nearest = new Float32Array(width * height);
    }
    this.pixels.fill(0);
    this.nearest.fill(-Infinity);
    const scaled = rows.map((row, i) => row.map((entry) => (i < 2 ? entry * density : entry)));
    const screen = projectAll(this.layers[0].positions, scaled);
    for (const { cells, corners, colours } of this.layers) {
      for (let i = 0; i < cells.length; i += corners) {
        if (corners === 3) this.triangle(screen, colours, cells[i], cells[i + 1], cells[i + 2]);
        else this.line(screen, colours, cells[i], cells[i + 1]);
      }
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
  }

  plot(pixel, near, column, row) {
    if (near < this.nearest[pixel]) return;
    this.nearest[pixel] = near;
    const clamped = Math.min(COLUMNS - 1, Math.max(0, column * COLUMNS)) | 0;
    this.pixels[pixel] = this.palette[((row * ROWS) | 0) * COLUMNS + clamped];
  }

  triangle(screen, colours, a, b, c) {
    const { width, height } = this.canvas;
    const ax = screen[3 * a], ay = screen[3 * a + 1];
    const bx = screen[3 * b] - ax, by = screen[3 * b + 1] - ay;
    const cx = screen[3 * c] - ax, cy = screen[3 * c + 1] - ay;
    const area = bx * cy - by * cx;
    if (area === 0) return;
    const left = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx) - 0.5));
    const right = Math.min(width - 1, ax + Math.max(0, bx, cx) - 0.5);
    const top = Math.max(0, Math.ceil(ay + Math.min(0, by, cy) - 0.5));
    const bottom = Math.min(height - 1, ay + Math.max(0, by, cy) - 0.5);
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const v = ((x + 0.5 - ax) * cy - (y + 0.5 - ay) * cx) / area;
        const w = ((y + 0.5 - ay) * bx - (x + 0.5 - ax) * by) / area;
        const u = 1 - v - w;
        if (u < -1e-6 || v < -1e-6 || w < -1e-6) continue;
        this.plot(
          y * width + x,
          u * screen[3 * a + 2] + v * screen[3 * b + 2] + w * screen[3 * c + 2],
          u * colours[2 * a] + v * colours[2 * b] + w * colours[2 * c],
          u * colours[2 * a + 1] + v * colours[2 * b + 1] + w * colours[2 * c + 1],
        );
      }
    }
  }

  line(screen, colours, a, b) {
    const { width, height } = this.canvas;
    const [dx, dy, dz] = [0, 1, 2].map((axis) => screen[3 * b + axis] - screen[3 * a + axis]);
    const steps = Math.min(1e4, Math.ceil(Math.max(Math.abs(dx), Math.abs(dy), 1)));
    for (let step = 0; step <= steps; step++) {
      const t = step / steps;
      const x = Math.floor(screen[3 * a] + t * dx), y = Math.floor(screen[3 * a + 1] + t * dy);
      if (x < 0 || y < 0 || x >= width || y >= height) continue;
      const column = (1 - t) * colours[2 * a] + t * colours[2 * b];
      this.plot(y * width + x, screen[3 * a + 2] + t * dz + LINE_LIFT, column, colours[2 * a + 1]);
    }
  }

  release() {
    this.image = this.pixels = this.nearest = null;
  }
}
