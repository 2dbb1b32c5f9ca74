// The lists, the tables and the script. Text enters the page only as text nodes.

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

function summaryOf(title, count) {
  return element("summary", {}, title, element("span", {}, count || "none"));
}

// A button that adds rows a hundred at a time, since a part can have tens of thousands.
function moreButton(entries, add) {
  let rows = 0;
  const more = element("button", { className: "more", onclick: () => more.showUpTo(rows) });
  more.showUpTo = (place) => {
    while (rows <= place) entries.slice(rows, (rows += ROWS_AT_ONCE)).forEach(add);
    more.textContent = `${entries.length - rows} more…`;
    more.hidden = rows >= entries.length;
  };
  more.showUpTo(0);
  return more;
}

function layerPanel(layer, items, pick) {
  const panel = element("details", {}, summaryOf(layer.title, layer.items.length)), isTable = layer.columns?.length;
  const rows = element(isTable ? "tbody" : "div");
  const more = moreButton(layer.items, (number) => {
    const { label, detail, cells } = items[number];
    rows.append(isTable ? tableRow(number, cells) : itemButton(number, label, element("small", {}, detail)));
  });
  if (layer.steps && layer.items.length > 1) panel.append(player(layer.items, pick));
  const head = isTable && element("thead", {}, element("tr", {}, ...layer.columns.map((title) => element("th", {}, title))));
  panel.append(isTable ? element("table", {}, head, rows) : rows, more);
  panel.reveal = (number) => {
    const place = layer.items.indexOf(number);
    if (place < 0) return;
    more.showUpTo(place);
    panel.open = true;
    rows.children[place].scrollIntoView({ block: "nearest", inline: "start", container: "nearest" });
  };
  return panel;
}

function tableRow(number, cells) {
  const row = element("tr", { className: "item", tabIndex: 0 }, ...cells.map((cell) => element("td", {}, cell)));
  row.dataset.item = number;
  row.onkeydown = ({ key }) => key === "Enter" && row.click();
  return row;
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

function scriptLine(text) {
  const kinds = ["", "comment", "keyword", "number"];
  const pieces = text.split(/(#.*)|\b(from|import|for|in|if|and|lambda|None|True|False)\b|\b(\d+\.?\d*)\b/);
  return element("span", {}, ...pieces.flatMap((piece, n) => (piece ? element("span", { className: kinds[n % 4] }, piece) : [])));
}
