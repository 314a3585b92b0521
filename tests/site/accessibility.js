// axe-core takes long over a whole chapter, so it is shown one block of each kind.

// What a rule can tell two elements apart by, short of their words.
function kind(element) {
  if (element.tagName === "ARTICLE") return "";
  const own = [
    element.tagName,
    element.getAttribute("class"),
    element.getAttributeNames(),
    element.style.color,
    element.textContent.trim() === "",
    element.scrollWidth > element.clientWidth,
  ];
  return `${kindOf(element.parentElement)} > ${own}`;
}

const kinds = new Map();
function kindOf(element) {
  if (!kinds.has(element)) kinds.set(element, kind(element));
  return kinds.get(element);
}

window.dropRepeats = () => {
  // KaTeX writes this MathML, and no rule looks inside it.
  for (const formula of document.querySelectorAll("math")) formula.replaceChildren();
  const first = new Map();
  for (const element of document.querySelectorAll("article *"))
    if (!first.has(kindOf(element))) first.set(kindOf(element), element);
  const kept = new Set();
  const controls = document.querySelectorAll("article :is(img, .explorer *)");
  for (const element of [...first.values(), ...controls])
    for (let part = element; part; part = part.parentElement) kept.add(part);
  const blocks = [
    "p:not(summary > p), li, tbody > tr, dl, .cell, .claim, .math, .question",
    ".cell_input span, .highlight-python span, p > :is(code, em, strong), .headerlink",
  ];
  for (const block of document.querySelectorAll(`article :is(${blocks})`))
    if (!kept.has(block)) block.remove();
};

// The rules for WCAG 2.2, levels A and AA.
window.violations = async () => {
  // A colour that is still changing to the other theme is not the one that a reader gets.
  document.getAnimations().forEach((change) => change.cancel());
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const found = await axe.run({ runOnly, preload: false, resultTypes: ["violations"] });
  return found.violations.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map((node) => [id, node.html.slice(0, 150), node.failureSummary]),
  );
};
