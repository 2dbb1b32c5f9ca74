// The lists, the diagram and the script. Text enters the page only as text nodes.

const ROWS_AT_ONCE = 100;
const STEP_MILLISECONDS = 900;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function itemButton(number, ...content) {
  const button = element("button", { className: "item" }, ...content);
  button.dataset.item = number;
  return button;
}

function layerPanel(layer, items, pick) {
  const count = element("span", {}, layer.items.length || "none");
  const panel = element("details", {}, element("summary", {}, layer.title, count));
  const more = element("button", { className: "more", onclick: addRows });
  let rows = 0;
  function addRows() {
    for (const number of layer.items.slice(rows, (rows += ROWS_AT_ONCE))) {
      more.before(itemButton(number, items[number].label, element("small", {}, items[number].detail)));
    }
    more.textContent = `${layer.items.length - rows} more…`;
    more.hidden = rows >= layer.items.length;
  }
  if (layer.steps && layer.items.length > 1) panel.append(player(layer.items, pick));
  panel.append(more);
  addRows();
  return panel;
}

function player(steps, pick) {
  const slider = element("input", { type: "range", max: steps.length - 1, value: steps.length - 1, ariaLabel: "Step" });
  const button = element("button", {}, "Play");
  const controls = element("div", { className: "player" }, button, slider);
  let timer;
  function stop() {
    timer = clearTimeout(timer);
    button.textContent = "Play";
  }
  function playFrom(step) {
    if (!controls.isConnected) return;
    pick(steps[step]);
    if (step + 1 === steps.length) return;
    button.textContent = "Pause";
    timer = setTimeout(playFrom, STEP_MILLISECONDS, step + 1);
  }
  button.onclick = () => (timer ? stop() : playFrom((slider.valueAsNumber + 1) % steps.length));
  slider.oninput = () => pick(steps[slider.valueAsNumber]);
  controls.follow = (picked) => {
    stop();
    if (steps.includes(picked)) slider.value = steps.indexOf(picked);
  };
  return controls;
}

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

function diagramPanel(arcs, items, listed) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const path = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
  const grid = element("div", { className: "lanes" }, svg), { rows, places } = layOut(arcs);
  const dots = Array.from({ length: rows }, (_, row) => {
    const { lane } = places.find(({ from, to }) => from === row || to === row);
    return grid.appendChild(element("i", { className: "state", style: `grid-area: ${2 * row + 1} / ${lane + 1}` }));
  });
  const boxes = places.map(({ from, to, lane }, arc) => {
    const entries = arcs[arc].items.map((number) => {
      const { label, detail } = items[number];
      const entry = listed.has(number) ? itemButton(number, label) : element("div", { className: "item" }, label);
      return Object.assign(entry, { title: detail });
    });
    const style = `grid-area: ${2 * from + 2} / ${lane + 1} / ${2 * to + 1}`;
    return grid.appendChild(element("div", { className: "arc", style }, ...entries));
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
    path.setAttribute("d", links.join(""));
  }).observe(grid);
  return grid;
}

function scriptLine(text) {
  const kinds = ["", "comment", "keyword", "number"];
  const pieces = text.split(/(#.*)|\b(from|import|for|in|if|and|lambda|None|True|False)\b|\b(\d+\.?\d*)\b/);
  return element("span", {}, ...pieces.flatMap((piece, n) => (piece ? element("span", { className: kinds[n % 4] }, piece) : [])));
}
