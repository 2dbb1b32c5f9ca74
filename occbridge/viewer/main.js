// Unpack the chosen scene, and keep the view and the panels on the picked item.

const OVERVIEW = 0;
const ROWS_OPEN = 16; // layers start unfolded until this many rows show
const byId = (id) => document.getElementById(id);
const sheets = JSON.parse(byId("sheets").textContent);
let stage, scene, picked;

function unpack(data) {
  const stream = new Blob([bytesOf(data)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function pick(number) {
  picked = number;
  const item = scene.items[number], marks = item.marks.map((mark) => scene.marks[mark]);
  stage?.show(item.shapes, marks, item.guides, number !== OVERVIEW);
  byId("captions").replaceChildren(...item.shapes.map((shape) => element("div", {}, scene.shapes[shape].caption)));
  const meanings = new Map(marks.filter((mark) => mark.meaning).map((mark) => [mark.meaning, mark.colour]));
  byId("legend").replaceChildren(...[...meanings].map(([meaning, colour]) => {
    const swatch = element("i");
    swatch.style.backgroundColor = colour;
    return element("li", {}, swatch, meaning);
  }));
  byId("status").textContent = "";
  for (const button of document.querySelectorAll("button.item")) {
    button.setAttribute("aria-pressed", Number(button.dataset.item) === number);
  }
  for (const controls of document.querySelectorAll(".player")) controls.follow(number);
  const listing = byId("script"), lines = [...listing.children];
  lines.forEach((line, index) => line.classList.toggle("lit", item.lines.includes(index)));
  const last = lines[item.lines.at(-1)];
  if (last) listing.scrollTop = last.offsetTop - listing.offsetTop - 0.8 * listing.clientHeight;
}

function fillPanels({ facts = [], warnings = [], layers = [], items, diagram = [], script = "" }) {
  byId("facts").replaceChildren(...facts.map((fact) => element("li", {}, fact)));
  byId("warnings").replaceChildren(...warnings.map((text) => element("li", {}, `Warning: ${text}`)));
  let rows = 0;
  byId("layers").replaceChildren(...layers.map((layer, place) => {
    const panel = layerPanel(layer, items, pick);
    panel.open = (rows += layer.items.length) <= ROWS_OPEN || place === 0;
    return panel;
  }));
  const listed = new Set(layers.flatMap((layer) => layer.items));
  byId("graph").hidden = !diagram.length;
  byId("diagram").replaceChildren(diagram.length ? diagramPanel(diagram, items, listed) : "");
  byId("listing").hidden = !script;
  byId("script").replaceChildren(...script.trimEnd().split("\n").map(scriptLine));
}

function lookFrom(button) {
  stage?.lookFrom(button.dataset.from.split(",").map(Number));
}

async function openSheet(number) {
  const sheet = sheets[number] ?? { title: "occbridge", error: "There is nothing to show." };
  document.body.ariaBusy = "true";
  const unpacked = sheet.data ? await unpack(sheet.data) : undefined;
  if (number !== byId("menu").selectedIndex) return; // another one was chosen meanwhile
  scene = unpacked;
  const error = sheet.error || (stage ? "" : "This browser cannot draw in 3D: it has no WebGL.");
  byId("title").textContent = sheet.title;
  Object.assign(byId("error"), { textContent: error, hidden: !error });
  fillPanels(scene ?? {});
  if (scene) {
    stage?.load(scene.shapes);
    lookFrom(byId("views").firstElementChild);
    pick(OVERVIEW);
  }
  document.body.ariaBusy = "false";
}

function copyScript() {
  getSelection().selectAllChildren(byId("script"));
  document.addEventListener("copy", (event) => {
    event.clipboardData.setData("text/plain", scene.script);
    event.preventDefault();
  }, { once: true });
  document.execCommand("copy"); // navigator.clipboard is not open to a notebook's frame
}

try {
  stage = new Stage(document.querySelector("canvas"), (label) => (byId("status").textContent = label));
} catch (error) {
  console.warn(error); // the lists and the script still serve
}
for (const sheet of sheets) byId("menu").add(new Option(sheet.title));
byId("menu").hidden = sheets.length < 2;
byId("title").hidden = sheets.length > 1;
byId("menu").onchange = (event) => openSheet(event.target.selectedIndex);
byId("copy").onclick = copyScript;
for (const button of byId("views").children) button.onclick = () => lookFrom(button);
document.addEventListener("click", ({ target }) => {
  const number = target.closest("button.item")?.dataset.item;
  if (number) pick(Number(number) === picked ? OVERVIEW : Number(number));
});
document.addEventListener("keydown", ({ key }) => key === "Escape" && scene && pick(OVERVIEW));
openSheet(byId("menu").selectedIndex);
