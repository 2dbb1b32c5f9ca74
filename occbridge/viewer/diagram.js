// The construction graph: states as dots, and boxes of operations between them.

// As in a graph of commits: each state has a row of its own, and each arc the first lane that is free.
function layOut(arcs) {
  const depth = new Map(arcs.flatMap((arc) => [[arc.before, 0], [arc.after, 0]]));
  for (let round = 0; round < depth.size; round++) {
    for (const { before, after } of arcs) depth.set(after, Math.max(depth.get(after), depth.get(before) + 1));
  }
  const states = [...depth.keys()].sort((a, b) => depth.get(a) - depth.get(b)), lanes = [];
  const places = arcs.map((arc) => {
    const from = states.indexOf(arc.before), to = states.indexOf(arc.after);
    let lane = lanes.findIndex((taken) => taken.every(([start, end]) => end <= from || to <= start));
    if (lane < 0) lane = lanes.push([]) - 1;
    lanes[lane].push([from, to]);
    return { from, to, lane };
  });
  return { rows: states.length, places };
}

// `entryOf` makes the entry for an item of an arc. An arc off the chosen variant's path is drawn as a variant.
function diagramPanel(arcs, entryOf, variants, chosen) {
  const isOther = (arc) => variants.length > 0 && !variants[chosen].arcs.includes(arc);
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const paths = [false, true].map(() => svg.appendChild(document.createElementNS(svg.namespaceURI, "path")));
  paths[1].classList.add("other-links");
  const grid = element("div", { className: "lanes" }, svg), { rows, places } = layOut(arcs);
  const dots = Array.from({ length: rows }, (_, row) => {
    const { lane } = places.find(({ from, to }) => from === row || to === row);
    return grid.appendChild(element("i", { className: "state", style: `grid-area: ${2 * row + 1} / ${lane + 1}` }));
  });
  const boxes = places.map(({ from, to, lane }, arc) => {
    const entries = arcs[arc].items.map((number) => entryOf(number, arc));
    const variant = variants.findIndex((own) => own.arcs.includes(arc));
    if (isOther(arc)) entries.unshift(element("b", {}, variant < 0 ? "or" : `or, in variant ${variant + 1}`));
    const style = `grid-area: ${2 * from + 2} / ${lane + 1} / ${2 * to + 1}`;
    return grid.appendChild(element("div", { className: isOther(arc) ? "arc other" : "arc", style }, ...entries));
  });

  function link(upper, lower) {
    const [frame, a, b] = [grid, upper, lower].map((node) => node.getBoundingClientRect());
    const x0 = a.x + a.width / 2 - frame.x, x1 = b.x + b.width / 2 - frame.x;
    const y0 = a.bottom - frame.y, y1 = b.top - frame.y;
    // The bend is made beside the state, where no box stands.
    return upper.matches(".arc")
      ? `M${x0},${y0} V${y1 - 6} Q${x0},${y1 + 5} ${x1},${y1 + 5}`
      : `M${x0},${y0 - 5} Q${x1},${y0 - 5} ${x1},${y0 + 6} V${y1}`;
  }
  new ResizeObserver(() => {
    const links = places.map(({ from, to }, arc) => link(dots[from], boxes[arc]) + link(boxes[arc], dots[to]));
    paths.forEach((path, other) => path.setAttribute("d", links.filter((_, arc) => isOther(arc) == other).join("")));
  }).observe(grid);
  return grid;
}
