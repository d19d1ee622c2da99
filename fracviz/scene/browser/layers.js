// From geometry and values to what a painter draws: positions, and places in the palette image.

import { MESH_ROW, RIM_ROW, shadeRow } from "fracviz/scene/palette.js";

// The light is fixed to the scene, so turning the camera needs no new shading. Its height is 1
// so that level surfaces have exactly the colours of the bar.
const LIGHT = [-0.25, -0.7, 1];
// Lines are drawn this much nearer than the surface that they lie on.
export const LINE_LIFT = 0.004;

function warped(geometry, frame) {
  if (geometry.kind !== "graph") return geometry.points;
  const positions = Float32Array.from(geometry.points);
  const [low, high] = frame.heights;
  const values = frame.values;
  for (let i = 0; i < values.length; i++) positions[3 * i + 2] = (values[i] - low) / (high - low);
  return positions;
}

function vertexNormals(p, { triangles, size, kind }) {
  const normals = new Float32Array(p.length);
  const [sx, sy, sz] = size;
  for (let t = 0; t < triangles.length; t += 3) {
    const a = 3 * triangles[t], b = 3 * triangles[t + 1], c = 3 * triangles[t + 2];
    const ux = sx * (p[b] - p[a]), uy = sy * (p[b + 1] - p[a + 1]), uz = sz * (p[b + 2] - p[a + 2]);
    const vx = sx * (p[c] - p[a]), vy = sy * (p[c + 1] - p[a + 1]), vz = sz * (p[c + 2] - p[a + 2]);
    const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
    for (let corner = 0; corner < 3; corner++) {
      // Triangles come in either orientation: turn each up, or to agree with its neighbours.
      const i = 3 * triangles[t + corner];
      const side = kind === "graph" ? z : x * normals[i] + y * normals[i + 1] + z * normals[i + 2];
      const sign = side < 0 ? -1 : 1;
      normals[i] += sign * x;
      normals[i + 1] += sign * y;
      normals[i + 2] += sign * z;
    }
  }
  return normals;
}

// The triangles come first, then any lines. All share the same positions.
export function buildLayers(geometry, frame, withMesh, lamp = LIGHT) {
  const positions = warped(geometry, frame);
  const normals = vertexNormals(positions, geometry);
  const [low, high] = frame.limits;
  const values = frame.values;
  const colours = new Float32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    const x = normals[3 * i], y = normals[3 * i + 1], z = normals[3 * i + 2];
    const lit = (x * lamp[0] + y * lamp[1] + z * lamp[2]) / (Math.sqrt(x * x + y * y + z * z) || 1);
    const light = Math.min(1, geometry.kind === "graph" ? Math.max(0, lit) : Math.abs(lit));
    colours[2 * i] = frame.log ? Math.log(Math.max(values[i], low) / low) / Math.log(high / low) : (values[i] - low) / (high - low);
    colours[2 * i + 1] = shadeRow(1 - geometry.relief * (1 - light));
  }
  const lines = (cells, row) => ({
    positions,
    cells,
    corners: 2,
    colours: colours.map((column, i) => (i % 2 ? row : column)),
  });
  const layers = [{ positions, cells: geometry.triangles, corners: 3, colours }];
  if (geometry.rim.length) layers.push(lines(geometry.rim, RIM_ROW));
  if (withMesh && geometry.edges.length) layers.push(lines(geometry.edges, MESH_ROW));
  return layers;
}
