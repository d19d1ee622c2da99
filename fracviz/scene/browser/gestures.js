// Mouse, touch and keyboard, turned into calls of `turn`, `move`, `magnify`, `tap` and `reset`.

const TAP_PIXELS = 5;
const ARROWS = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };

export function listen(element, actions) {
  const pointers = new Map();
  let travelled = 0;

  element.addEventListener("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    travelled = pointers.size > 1 || event.button ? Infinity : 0;
  });
  element.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const now = [event.clientX, event.clientY];
    const [dx, dy] = [now[0] - before[0], now[1] - before[1]];
    travelled = Math.max(travelled, Math.hypot(dx, dy));
    if (travelled < TAP_PIXELS) return;
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((place) => place !== now);
    if (other) {
      const gap = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      actions.magnify(gap(now) / gap(before));
      actions.move(dx / 2, dy / 2);
    } else if (event.shiftKey || event.buttons > 1) actions.move(dx, dy);
    else actions.turn(dx, dy);
  });
  element.addEventListener("pointerup", (event) => {
    if (!pointers.delete(event.pointerId) || travelled >= TAP_PIXELS) return;
    const { left, top } = element.getBoundingClientRect();
    actions.tap(event.clientX - left, event.clientY - top);
  });
  element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      actions.magnify(Math.exp(-event.deltaY * (event.deltaMode ? 0.04 : 0.0015)));
    },
    { passive: false },
  );
  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) actions[event.shiftKey ? "move" : "turn"](...ARROWS[event.key]);
    else if (event.key === "+" || event.key === "=") actions.magnify(1.2);
    else if (event.key === "-") actions.magnify(1 / 1.2);
    else if (event.key === "Home") actions.reset();
    else return;
    event.preventDefault();
  });
}
