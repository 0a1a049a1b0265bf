"use strict";
// What the right-hand side shows of the selected expression. A program's text only ever goes in as text nodes.

const MOST_ROWS = 1500;
const MARKS = { solved: "✓", failed: "✗", abandoned: "↩", skipped: "-", pending: "…" };
const [CONSTRAINT, OUTERMOST] = [1, 2];

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const notice = (text) => element("p", "notice", text);
const within = (outer, inner) => outer.start <= inner.start && inner.end <= outer.end;

// Turns the compact arrays of a view into objects.
function unpack(data) {
  const expressions = data.expressions.map(([start, end, around, step, type, place]) =>
    ({ start, end, around, step, type, place }));
  const open = [];
  const steps = data.steps.map(([depth, rule, solved, unsolved, state, about, role, notes], at) => {
    const step = { at, depth, rule, solved, unsolved, state, role, notes, about: expressions[about], premises: [] };
    step.parent = open[depth - 1];
    step.root = depth === 0 ? step : step.parent.root;
    step.indent = role === CONSTRAINT ? step.parent.indent + 1 : 0;
    step.parent?.premises.push(step);
    open[depth] = step;
    return step;
  });
  const pieces = data.pieces.map(([start, text, about, style]) => ({ start, text, about, style }));
  return { ...data, expressions, steps, pieces };
}

// The position of the first piece that starts at `offset` or later.
function pieceAt(view, offset) {
  let [low, high] = [0, view.pieces.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (view.pieces[middle].start < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

function excerpt(view, span, width) {
  const first = pieceAt(view, span.start);
  const pieces = view.pieces.slice(first, Math.min(pieceAt(view, span.end), first + width + 1));
  const characters = [...pieces.map((piece) => piece.text).join("").replace(/\s+/g, " ")];
  return characters.length > width ? characters.slice(0, width - 1).join("") + "…" : characters.join("");
}

const textOf = (step, state) => (state.solved ? step.solved : step.unsolved ?? step.solved);

// A row whose last cell is the source that it is about, and which selects that source.
function row(state, className, span, mark, text, remark) {
  const source = className.includes("outermost") ? element("code", "", excerpt(state.view, span, 24)) : "";
  const cells = [element("td", "mark", mark), element("td", "", text), element("td", "soft", remark)];
  const made = element("tr", `link ${className}`, ...cells, element("td", "soft", source));
  made.onclick = () => state.select(span);
  made.onmouseenter = () => state.hover(span);
  made.onmouseleave = () => state.hover(null);
  return made;
}

function rows(items, toRow) {
  const table = element("table", "rows", ...items.slice(0, MOST_ROWS).map(toRow));
  const more = items.length - MOST_ROWS;
  return more > 0 ? element("div", "", table, notice(`${more} more: select a smaller expression.`)) : table;
}

function constraintRow(state, step) {
  const text = element("code", "", textOf(step, state));
  text.style.marginLeft = `${Math.min(step.indent, 12)}em`;
  const rules = [step.role === OUTERMOST && step.parent?.rule, step.rule].filter(Boolean).join(" › ");
  return row(state, step.state + (step.role === OUTERMOST ? " outermost" : ""), step.about, MARKS[step.state], text, rules);
}

function derivationStep(state, step, levels) {
  const name = step.rule ?? (step.state === "failed" ? "no rule" : "");
  const parts = [step.state === "solved" ? "" : element("span", "mark", MARKS[step.state] + " ")];
  parts.push(name && element("span", "rule", name), element("code", "", textOf(step, state)));
  const line = element(step.premises.length ? "summary" : "div", `line ${step.state}`, ...parts);
  line.onmouseenter = () => state.hover(step.about);
  line.onmouseleave = () => state.hover(null);
  const notes = step.notes.map((note) => element("div", "note", note));
  const made = element(step.premises.length ? "details" : "div", "step", line, ...notes);
  // Premises are made when they are first shown, so a deep derivation costs only what is open.
  let isFilled = false;
  const fill = () => {
    if (!isFilled) made.append(...step.premises.slice(0, MOST_ROWS).map((premise) => derivationStep(state, premise, levels - 1)));
    isFilled = true;
  };
  made.ontoggle = fill;
  if (step.premises.length && (levels > 0 || (step.state === "failed" && levels > -60))) {
    made.open = true;
    fill();
  }
  return made;
}

// `isSelected` says of a node's span whether it stands out.
function picture(state, graph, isSelected) {
  if (!graph) return [notice("This graph is too large to draw here. `gradus graph` writes it.")];
  if (!graph.spans.length) return [notice("There is nothing to draw.")];
  const made = element("div", "picture");
  made.innerHTML = graph.svg;
  made.classList.toggle("wide", made.firstChild.width.baseVal.value > 1250);
  const nodes = [...made.querySelectorAll(".node")];
  nodes.forEach((node, at) => {
    const [start, end] = graph.spans[at];
    node.classList.toggle("selected", state.selected !== null && isSelected({ start, end }));
    node.onclick = () => state.select({ start, end });
    node.onmouseenter = () => state.hover({ start, end });
    node.onmouseleave = () => state.hover(null);
  });
  for (const edge of made.querySelectorAll(".edge")) {
    const ends = [nodes[edge.dataset.from], nodes[edge.dataset.to]];
    if (ends.some((node) => node.classList.contains("selected"))) {
      edge.classList.add("selected");
      ends.forEach((node) => node.classList.add("near"));
    }
  }
  made.classList.toggle("narrowed", made.querySelector(".node.selected") !== null);
  return [made];
}

const isInSelection = (state, span) => state.selected === null || within(state.selected, span);

// The top-level item that holds the selection. Without one, the first that fails, or else the last.
function currentItem({ view, selected }) {
  const items = view.steps.filter((step) => step.depth === 0);
  const holds = (item) => (selected ? within(item.about, selected) : item.state === "failed");
  return items.find(holds) ?? items.at(-1);
}

const PANELS = {
  constraints(state) {
    const { view } = state;
    const steps = view.steps.filter((step) => step.role && isInSelection(state, step.about));
    const existentials = view.existentials.filter((own) => isInSelection(state, view.expressions[own[4]]));
    const existentialRow = ([name, solution, level, gradual, about]) => {
      const text = element("code", "", solution === null ? `${name} unsolved` : `${name} = ${solution}`);
      return row(state, "outermost", view.expressions[about], "", text, `level ${level}${gradual ? ", gradual" : ""}`);
    };
    const constraints = steps.length ? rows(steps, (step) => constraintRow(state, step)) : notice("No constraint arises here.");
    return existentials.length ? [constraints, element("h3", "", "Existentials"), rows(existentials, existentialRow)] : [constraints];
  },

  derivation(state) {
    const { view, selected } = state;
    const roots = selected ? [view.steps[selected.step]].filter(Boolean) : view.steps.filter((step) => step.depth === 0);
    if (!roots.length) return [notice("No judgment is about this alone.")];
    return roots.slice(0, MOST_ROWS).map((root) => derivationStep(state, root, roots.length > 1 ? 0 : 4));
  },

  casts(state) {
    const { view } = state;
    const casts = view.casts.map((cast) => ({ ...cast, start: cast.span[0], end: cast.span[1] }));
    const own = casts.filter((cast) => isInSelection(state, cast));
    if (!own.length) return [notice(view.verdict === "ok" ? "Nothing here is cast at run time." : "Only a well-typed program has casts.")];
    const castRow = (cast) =>
      row(state, "outermost", cast, "", element("code", "", `${cast.from}  ⇒  ${cast.to}`), view.steps[cast.step]?.parent?.rule ?? "");
    return [rows(own, castRow)];
  },

  graph(state) {
    const item = currentItem(state);
    if (!item) return [notice("There is nothing to draw.")];
    const heading = element("h3", "", `Constraints of the item at ${item.about.place}`);
    return [heading, ...picture(state, state.view.graphs[item.at], (span) => within(state.selected, span))];
  },

  bindings(state) {
    const item = currentItem(state);
    if (!item) return [notice("There is nothing to draw.")];
    return picture(state, state.view.bindings, (span) => within(item.about, span));
  },
};
