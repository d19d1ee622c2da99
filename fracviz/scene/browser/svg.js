// SVG elements. Text goes in as text nodes, so a label can never become markup.

export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function polyline(points) {
  return points.map(([x, y], i) => `${i ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
}

// Make `group` hold `items`, each [tag, attributes, text]. Only what differs is touched, which
// spares the browser most of its style and paint work while a slider moves.
export function fill(group, items) {
  items.forEach(([tag, attributes, text = ""], i) => {
    let node = group.children[i];
    if (node?.tagName !== tag || node.getAttribute("class") !== attributes.class) {
      const fresh = svg(tag);
      if (node) node.replaceWith(fresh);
      else group.append(fresh);
      node = fresh;
    }
    for (const [name, value] of Object.entries(attributes)) {
      if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
    }
    if (node.textContent !== text) node.textContent = text;
  });
  while (group.children.length > items.length) group.lastChild.remove();
}

// An estimate, since measuring would force a layout in every frame.
export function textWidth(text, em) {
  return 0.6 * em * text.length;
}
