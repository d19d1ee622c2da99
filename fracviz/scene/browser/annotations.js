// The ghost of a pinned result, and the notes that say how the picture was made.

import { polyline, textWidth } from "fracviz/scene/svg.js";

export const NOTE_SPACING = 1.1; // from one line to the next, in em

// Curves of (x, y) in the unit square and a value. They show through the surface, so that a
// pinned result lower than the current one is still seen.
export function drawGhost(curves, [low, high], { project }) {
  const paths = curves.map((curve) => {
    const points = [];
    for (let i = 0; i < curve.length; i += 3) {
      points.push(project([curve[i], curve[i + 1], (curve[i + 2] - low) / (high - low)]));
    }
    return polyline(points);
  });
  return [["path", { class: "ghost", d: paths.join("") }]];
}

// Circles round places in the unit box. Many are drawn smaller, to leave the field in sight.
export function drawMarks(places, { project }, em) {
  const [kind, r] = places.length > 40 ? ["mark many", 0.15 * em] : ["mark", 0.27 * em];
  return places.map(project).map(([cx, cy]) => ["circle", { class: kind, cx, cy, r }]);
}

// The notes joined into as few lines as fit the width.
export function noteLines(notes, width, em) {
  const lines = [];
  for (const word of notes.join(" · ").split(" ").filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(longer, 0.85 * em) < width - em) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

export function drawNotes(lines, height, em) {
  return lines.map((line, i) => [
    "text",
    { class: "note start", x: 0.8 * em, y: height - (NOTE_SPACING * (lines.length - i - 1) + 0.6) * em },
    line,
  ]);
}
