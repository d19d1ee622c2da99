// One small image holds every colour in a scene: the value picks the column, and the row is a
// brightness or the ink of a line. Painting a pixel is then one look-up, with no lighting.

export const COLUMNS = 256;
export const ROWS = 64;
const SHADES = ROWS - 2;
const DARKEST = 0.4;
export const MESH_ROW = (SHADES + 0.5) / ROWS;
export const RIM_ROW = (SHADES + 1.5) / ROWS;

export function shadeRow(brightness) {
  return (0.5 + ((SHADES - 1) * (brightness - DARKEST)) / (1 - DARKEST)) / ROWS;
}

// `colours` are COLUMNS strings "#rrggbb". The result is RGBA, row by row.
export function paletteImage(colours) {
  const image = new Uint8Array(4 * COLUMNS * ROWS);
  colours.forEach((colour, column) => {
    const rgb = [1, 3, 5].map((i) => parseInt(colour.slice(i, i + 2), 16));
    const put = (row, channels) => image.set([...channels, 255], 4 * (row * COLUMNS + column));
    for (let row = 0; row < SHADES; row++) {
      const brightness = DARKEST + ((1 - DARKEST) * row) / (SHADES - 1);
      put(row, rgb.map((channel) => Math.round(channel * brightness)));
    }
    const dark = 0.3 * rgb[0] + 0.59 * rgb[1] + 0.11 * rgb[2] < 85;
    put(SHADES, rgb.map((channel) => (dark ? 130 + 0.49 * channel : 0.25 * channel)));
    put(SHADES + 1, [150, 156, 168]);
  });
  return image;
}
