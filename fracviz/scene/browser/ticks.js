// Round numbers for axes and the colour bar.

export function formatNumber(value, digits = 3) {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e5);
  const text = plain || digits > 6 ? String(rounded) : rounded.toExponential().replace("+", "");
  return text.replaceAll("-", "−");
}

// At most about `count` ticks, each with its place `at` in [0, 1]. A range far from zero is
// counted from `offset`, or its labels would all begin with the same digits.
export function ticks(low, high, count) {
  const span = high - low;
  const rough = span / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(low / step - 1e-3);
  const base = Math.abs(low) > 500 * span ? first : 0;
  const marks = [];
  for (let i = first; i <= high / step + 1e-3 && marks.length < 50; i++) {
    marks.push({ at: (i * step - low) / span, text: formatNumber((i - base) * step, 6) });
  }
  return { marks, offset: base * step };
}

// The powers of ten on a logarithmic scale, in the form that `ticks` gives.
export function decades(low, high) {
  const [first, last] = [low, high].map(Math.log10);
  const marks = [];
  for (let power = Math.ceil(first); power <= last; power++) {
    marks.push({ at: (power - first) / (last - first), text: formatNumber(10 ** power) });
  }
  return { marks };
}

export function offsetTitle(title, offset) {
  if (offset === 0) return title;
  return `${title} ${offset > 0 ? "−" : "+"} ${formatNumber(Math.abs(offset), 13)}`;
}
