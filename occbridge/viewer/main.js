// Unpack the chosen scene, and keep the view and the panels on the picked item.

const OVERVIEW = 0;
const ROWS_OPEN = 16; // layers start unfolded until this many rows show
const byId = (id) => document.getElementById(id);
const sheets = JSON.parse(byId("sheets").textContent);
let stage, scene, picked, variant, leaves, away;

function unpack(data) {
  const stream = new Blob([bytesOf(data)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function pick(number) {
  picked = number;
  const item = scene.items[number];
  draw(item, item.marks, number !== OVERVIEW);
  byId("status").replaceChildren();
  select([number]);
  for (const controls of document.querySelectorAll(".player")) controls.follow(number);
}

function draw(item, markNumbers, showsHidden) {
  const marks = markNumbers.map((mark) => scene.marks[mark]);
  stage?.show(item, marks, showsHidden);
  const captions = leaves.length ? [] : item.shapes.map((shape) => scene.shapes[shape].caption);
  byId("captions").replaceChildren(...captions.map((caption) => element("div", {}, element("span", {}, caption))));
  const meanings = new Map(marks.filter((mark) => mark.meaning).map((mark) => [mark.meaning, mark.colour]));
  if (item.sketch) meanings.set("its sketch", SKETCH);
  byId("legend").replaceChildren(...[...meanings].map(([meaning, colour]) => {
    const swatch = element("i");
    swatch.style.backgroundColor = colour;
    return element("li", {}, swatch, meaning);
  }));
}

// Mark some items wherever they are listed, and light their lines of the script.
function select(numbers) {
  for (const entry of document.querySelectorAll(".item")) {
    const isPicked = numbers.includes(Number(entry.dataset.item));
    entry.classList.toggle("picked", isPicked);
    if (entry.matches("button")) entry.ariaPressed = isPicked;
  }
  const listing = byId("script"), lines = [...listing.children], lit = numbers.flatMap((number) => scene.items[number].lines);
  lines.forEach((line, index) => line.classList.toggle("lit", lit.includes(index)));
  const last = lines[lit.at(-1)];
  if (last) listing.scrollTop = last.offsetTop - listing.offsetTop - 0.8 * listing.clientHeight;
}

function currentLayers() {
  const steps = scene.variants.slice(variant, variant + 1).map(({ items }) => ({ title: "Construction", steps: true, items }));
  return [...steps, ...scene.layers];
}

function clickFace(hit) {
  if (!hit) return leaves.length ? chooseComponent() : pick(picked);
  const { solid } = hit.body, { face } = hit;
  const facts = [element("b", {}, solid.labels[face] ?? `face ${face}`), element("div", {}, solid.sizes[face] ?? "")];
  if (leaves.length) {
    const leaf = leaves[stage.instances.indexOf(hit.body)];
    document.querySelector(".tree").revealLeaf(leaf);
    chooseComponent(leaf);
    byId("status").prepend(...facts);
    return stage.light(hit);
  }
  const ownerIn = ({ title, items }) => ({ title, number: items.find((own) => scene.items[own].faces.includes(face)) });
  const owners = hit.shape === 0 ? currentLayers().map(ownerIn).filter(({ number }) => number !== undefined) : [];
  const numbers = owners.map(({ number }) => number);
  if (owners.length) {
    const marks = numbers.flatMap((number) => scene.items[number].marks).filter((mark) => scene.marks[mark].shape === 0);
    draw({ shapes: scene.items[picked].shapes, guides: [] }, marks, true);
    picked = OVERVIEW;
    for (const panel of document.querySelectorAll("details")) for (const number of numbers) panel.reveal?.(number);
    select(numbers);
  } else pick(picked);
  stage.light(hit);
  byId("status").replaceChildren(...facts, ...owners.map(({ title, number }) =>
    itemButton(number, `${title}: ${scene.items[number].label}`)));
}

function chooseComponent(node) {
  const chosen = new Set(node ? leavesOf(node) : []);
  stage?.choose(stage.instances.filter((_, place) => chosen.has(leaves[place])));
  select([]);
  node?.button.classList.add("picked");
  node?.button.scrollIntoView({ block: "nearest", container: "nearest" });
  const { file } = sheets[byId("menu").selectedIndex];
  const own = node && !node.children ? sheets.findIndex((sheet) => sheet.file === file && sheet.part === node.shape) : -1;
  const open = () => openSheet((byId("menu").selectedIndex = own));
  byId("status").replaceChildren(...(own < 0 ? [] : [element("button", { className: "more", onclick: open }, `Open ${node.name}`)]));
}

function toggleComponents() {
  stage?.instances.forEach((instance, place) => (instance.isHidden = leaves[place].isHidden));
  stage?.draw();
}

function chooseVariant(number) {
  variant = number;
  const { items, variants, diagram, assembly } = scene, layers = currentLayers();
  let rows = 0;
  const panels = layers.map((layer, place) => {
    const panel = layerPanel(layer, items, pick);
    panel.open = layer.columns?.length > 0 || (rows += layer.items.length) <= ROWS_OPEN || place === 0;
    return panel;
  });
  if (variants.length > 1) {
    const options = variants.map(({ label }, own) => new Option(`Variant ${own + 1}: ${label}`, own, false, own === number));
    const onchange = ({ target }) => (chooseVariant(target.selectedIndex), pick(OVERVIEW));
    panels[0].firstChild.after(element("select", { className: "variants", ariaLabel: "Variant", onchange }, ...options));
  }
  const tree = assembly.length ? [treePanel(assembly, chooseComponent, toggleComponents)] : [];
  byId("layers").replaceChildren(...tree, ...panels.filter((_, place) => !layers[place].columns?.length));
  byId("tables").replaceChildren(...panels.filter((_, place) => layers[place].columns?.length));
  byId("graph").hidden = !diagram.length;
  byId("diagram").replaceChildren(diagram.length ? diagramPanel(diagram, diagramEntry, variants, number) : "");
  byId("listing").hidden = !currentScript();
  byId("script").replaceChildren(...currentScript().trimEnd().split("\n").map(scriptLine));
}

const currentScript = () => scene.variants[variant]?.script ?? scene.script;

// An entry off the chosen path leads to the first variant that has it.
function diagramEntry(number, arc) {
  const { items, variants } = scene, { label, detail } = items[number];
  const content = variants.length > 1 ? [label, element("small", {}, detail)] : [label];
  const owner = [variant, ...variants.keys()].find((own) => variants[own]?.arcs.includes(arc));
  const isListed = scene.layers.some((layer) => layer.items.includes(number));
  const step = isListed ? number : variants[owner]?.items.find((own) => items[own].label === label);
  if (step === undefined) return element("div", { className: "item", title: detail }, ...content);
  const button = Object.assign(itemButton(step, ...content), { title: detail });
  if (owner !== undefined && owner !== variant) button.onclick = () => chooseVariant(owner);
  return button;
}

function cutSection() {
  const [choice, place, level] = ["select", "input", "output"].map((tag) => byId("section").querySelector(tag));
  const axis = choice.selectedIndex - 1;
  byId("section").lastElementChild.hidden = axis < 0;
  if (!stage?.box) return;
  const [low, high] = [stage.box.min, stage.box.max].map((corner) => corner.getComponent(Math.max(axis, 0)));
  const own = low + place.valueAsNumber * (high - low);
  level.value = axis < 0 ? "" : `${Number((own + scene.middle[axis]).toFixed(3))} mm`;
  stage.section.set(axis, own, away);
  stage.draw();
}

function lookFrom(button) {
  stage?.lookFrom(button.dataset.from.split(",").map(Number));
}

async function openSheet(number) {
  const sheet = sheets[number] ?? { title: "occbridge", error: "There is nothing to show." };
  document.body.ariaBusy = "true";
  const unpacked = sheet.data ? await unpack(sheet.data) : undefined;
  if (number !== byId("menu").selectedIndex) return; // another one was chosen meanwhile
  scene = unpacked ?? { facts: [], warnings: [], layers: [], variants: [], diagram: [], assembly: [], script: "" };
  leaves = scene.assembly.flatMap(leavesOf);
  const error = sheet.error || (stage ? "" : "This browser cannot draw in 3D: it has no WebGL.");
  byId("title").textContent = sheet.title;
  Object.assign(byId("error"), { textContent: error, hidden: !error });
  byId("facts").replaceChildren(...scene.facts.map((fact) => element("li", {}, fact)));
  byId("warnings").replaceChildren(...scene.warnings.map((text) => element("li", {}, `Warning: ${text}`)));
  chooseVariant(0);
  if (unpacked) {
    stage?.load(scene.shapes, leaves);
    cutSection();
    lookFrom(byId("views").firstElementChild);
    pick(OVERVIEW);
  }
  document.body.ariaBusy = "false";
}

function copyScript() {
  getSelection().selectAllChildren(byId("script"));
  document.addEventListener("copy", (event) => {
    event.clipboardData.setData("text/plain", currentScript());
    event.preventDefault();
  }, { once: true });
  document.execCommand("copy"); // navigator.clipboard is not open to a notebook's frame
}

try {
  stage = new Stage(document.querySelector("canvas"), byId("triad"), clickFace);
} catch (error) {
  console.warn(error); // the lists and the script still serve
}
for (const sheet of sheets) byId("menu").add(new Option(sheet.title));
byId("menu").hidden = sheets.length < 2;
byId("title").hidden = sheets.length > 1;
byId("menu").onchange = (event) => openSheet(event.target.selectedIndex);
byId("copy").onclick = copyScript;
byId("section").querySelector("select").onchange = ({ target }) => {
  const towardsEye = stage?.camera.getWorldDirection(new THREE.Vector3()).negate();
  away = towardsEye?.getComponent(Math.max(target.selectedIndex - 1, 0)) < 0 ? -1 : 1;
  cutSection();
};
byId("section").querySelector("input").oninput = cutSection;
byId("section").querySelector("button").onclick = () => ((away = -away), cutSection());
for (const button of byId("views").children) button.onclick = () => lookFrom(button);
document.addEventListener("click", ({ target }) => {
  const number = target.closest(".item")?.dataset.item;
  if (number) pick(Number(number) === picked ? OVERVIEW : Number(number));
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && scene?.items) leaves.length ? chooseComponent() : pick(OVERVIEW);
});
openSheet(byId("menu").selectedIndex);
