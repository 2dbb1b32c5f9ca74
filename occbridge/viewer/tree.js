// The tree of an assembly: each component can be chosen, hidden, and folded.

const LEVELS_OPEN = 2;

const leavesOf = (node) => (node.children ? node.children.flatMap(leavesOf) : [node]);

// `onChoose` and `onToggle` get the node. The panel's `revealLeaf` unfolds the way to a part.
function treePanel(roots, onChoose, onToggle) {
  function list(nodes, level) {
    const rows = element("ul");
    const more = moreButton(nodes, (node) => rows.append(branch(node, level)));
    return Object.assign(element("div", {}, rows, more), { more });
  }
  function branch(node, level) {
    const shown = element("input", { type: "checkbox", checked: !node.isHidden, ariaLabel: `Show ${node.name}` });
    const fold = element("button", { className: "fold", disabled: !node.children, ariaLabel: `Unfold ${node.name}` });
    const button = element("button", { className: "item", onclick: () => onChoose(node) }, node.name);
    const row = element("li", {}, element("div", {}, fold, shown, button));
    function unfold(isOpen) {
      if (!node.children) return;
      if (isOpen) node.list ??= row.appendChild(list(node.children, level + 1));
      if (node.list) node.list.hidden = !isOpen;
      Object.assign(fold, { textContent: isOpen ? "▾" : "▸", ariaExpanded: isOpen, onclick: () => unfold(!isOpen) });
    }
    shown.onchange = () => {
      hide(node, !shown.checked);
      onToggle(node);
    };
    Object.assign(node, { shown, button, unfold });
    unfold(level < LEVELS_OPEN);
    return row;
  }
  function hide(node, isHidden) {
    node.isHidden = isHidden;
    if (node.shown) node.shown.checked = !isHidden;
    node.children?.forEach((child) => hide(child, isHidden));
  }
  function reveal(leaf, nodes = roots, own = top) {
    const place = nodes.findIndex((node) => leavesOf(node).includes(leaf)), node = nodes[place];
    own.more.showUpTo(place);
    node.unfold(true);
    if (node.children) reveal(leaf, node.children, node.list);
  }
  const top = list(roots, 0);
  const panel = element("details", { className: "tree", open: true }, summaryOf("Assembly", roots.flatMap(leavesOf).length), top);
  return Object.assign(panel, { revealLeaf: reveal });
}
