
// The table of verdicts, the source, and moving between them. The address `#2-1` is program 2 under rule set 1.

const byId = (id) => document.getElementById(id);
const verdictRows = [...byId("verdicts").tBodies[0].rows];
const setNames = [...document.querySelectorAll("#verdicts .set")].map((name) => name.textContent);
const state = { view: null, selected: null, tab: "constraints", solved: false, select, hover };
// For each class, the pieces of the source that have it now.
const painted = new Map();

function paint(className, spans) {
  painted.get(className)?.forEach((piece) => piece.classList.remove(className));
  const { view } = state;
  const pieces = spans.flatMap((span) => view.pieces.slice(pieceAt(view, span.start), pieceAt(view, span.end)));
  painted.set(className, pieces.map((piece) => piece.element));
  pieces.forEach((piece) => piece.element.classList.add(className));
}

function hover(span) {
  paint("hover", span ? [span] : []);
}

// Selects the smallest expression around `span`, or the whole program.
function select(span) {
  const { view } = state;
  const selected = (state.selected = (span && view.expressions.findLast((own) => within(own, span))) ?? null);
  paint("selected", selected ? [selected] : []);
  const wider = element("button", "", "Wider");
  wider.id = "wider";
  wider.onclick = () => widen();
  const type = element("code", "", [selected ? selected.type : view.type].filter(Boolean).map((type) => `: ${type}`).join(""));
  type.id = "type";
  const what = selected
    ? [wider, element("small", "", selected.place), element("code", "", excerpt(view, selected, 120))]
    : [element("small", "", "Click an expression, and again for the one around it"), element("code", "", "the whole program")];
  byId("selection").replaceChildren(...what, type);
  showPanel();
}

function widen() {
  select(state.view.expressions[state.selected?.around] ?? null);
}

function showPanel() {
  byId("tabs").querySelectorAll("button").forEach((tab) => tab.classList.toggle("current", tab.dataset.tab === state.tab));
  byId("panel").replaceChildren(...PANELS[state.tab](state));
  byId("panel").scrollTo(0, 0);
  byId("panel").querySelector(".node.selected")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function diagnosticCard(diagnostic) {
  const text = element("pre", "", diagnostic.text);
  text.onclick = () => diagnostic.span && select({ start: diagnostic.span[0], end: diagnostic.span[1] });
  const card = element("div", `card diagnostic ${diagnostic.severity}`, text);
  if (diagnostic.conflict.length) {
    const heading = diagnostic.minimal ? "A minimal set of constraints that conflict" : "Constraints that conflict";
    const members = diagnostic.conflict.map((at) => ({ ...state.view.steps[at], state: "failed" }));
    card.append(element("h3", "", heading), rows(members, (step) => constraintRow({ ...state, solved: false }, step)));
  }
  return card;
}

function showProgram(row, column, data) {
  const view = (state.view = unpack(JSON.parse(data.textContent)));
  painted.clear();
  byId("title").textContent = view.file;
  const links = setNames.map((name, at) => {
    const verdict = verdictRows[row].cells[at + 1].querySelector(".verdict").cloneNode(true);
    const link = element("a", at === column ? "current" : "", name + " ", verdict);
    link.href = `#${row}-${at}`;
    return link;
  });
  byId("sets").replaceChildren(...links);
  byId("source").replaceChildren();
  for (const piece of view.pieces) {
    piece.element = byId("source").appendChild(element("span", piece.style, piece.text));
    if (piece.about !== null) piece.element.dataset.expression = piece.about;
  }
  const lines = byId("source").textContent.trimEnd().split("\n");
  byId("lines").textContent = lines.map((_, at) => at + 1).join("\n");
  const toSpan = ([start, end]) => ({ start, end });
  const errors = view.diagnostics.filter((found) => found.severity === "error");
  paint("error", errors.filter((error) => error.span).map((error) => toSpan(error.span)));
  paint("conflicting", errors.flatMap((error) => error.conflict.slice(0, 100)).map((at) => view.steps[at].about));
  paint("cast", view.casts.slice(0, MOST_ROWS).map((cast) => toSpan(cast.span)));
  const cut = view.cut ? [notice("Only the start of this derivation is shown, because of its size.")] : [];
  byId("diagnostics").replaceChildren(...cut, ...view.diagnostics.map(diagnosticCard));
  select(null);
}

function route() {
  const isAlone = verdictRows.length === 1;
  const [row, column] = (location.hash.slice(1) || (isAlone ? "0-0" : "")).split("-").map(Number);
  const data = byId(`data-${row}-${column}`);
  byId("program").hidden = !data;
  byId("corpus").hidden = Boolean(data);
  if (data) return showProgram(row, column, data);
  byId("title").textContent = `${verdictRows.length} programs`;
  byId("sets").replaceChildren();
}

function filterTable() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  for (const row of verdictRows) {
    const cells = [...row.cells].slice(1).map((cell) => ({ ok: cell.querySelector(".ok") !== null, cell }));
    // Two sets differ in a verdict or a type, not in the words of an error.
    const outcomes = new Set(cells.map(({ ok, cell }) => (ok ? cell : cell.querySelector(".verdict")).textContent));
    const isAccepted = cells.every(({ ok }) => ok);
    const fits = { "": true, accepted: isAccepted, rejected: !isAccepted, differ: outcomes.size > 1 }[byId("only").value];
    row.hidden = !(fits && words.every((word) => row.textContent.toLowerCase().includes(word)));
  }
  byId("count").textContent = `${verdictRows.filter((row) => !row.hidden).length} of ${verdictRows.length}`;
}

const expressionUnder = (event) => state.view.expressions[event.target.dataset.expression] ?? null;
let lastClicked = null;
byId("source").onclick = (event) => {
  const clicked = expressionUnder(event);
  if (clicked && event.target === lastClicked && state.selected && within(state.selected, clicked)) widen();
  else select(clicked);
  lastClicked = event.target;
};
byId("source").onmouseover = (event) => hover(expressionUnder(event));
byId("source").onmouseleave = () => hover(null);
for (const tab of byId("tabs").querySelectorAll("button")) {
  tab.onclick = () => {
    state.tab = tab.dataset.tab;
    showPanel();
  };
}
byId("solved").onchange = () => {
  state.solved = byId("solved").checked;
  showPanel();
};
byId("search").oninput = byId("only").onchange = filterTable;
window.onhashchange = route;
filterTable();
route();
