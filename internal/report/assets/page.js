// The view of one result. Each part of it adds itself to the page, and returns
// functions that show it at a stop of the cursor.

function valueChip(series, shows) {
  const chip = html("span");
  shows.push((stop) => {
    const value = valueAt(series, stop);
    chip.textContent = shortValue(value);
    chip.className = "value " + (value === "" ? "idle" : !series.bit ? "" : value === "0" ? "off" : "on");
    chip.title = value === "" ? "not run in this scan" : "";
  });
  return chip;
}

function sourceLine(line, probes, shows) {
  const spans = (line.spans ?? []).map((span) =>
    html("span", span.aside ? "aside" : "", span.text, span.probe ? valueChip(probes[span.probe - 1], shows) : ""));
  return html("div", "line", html("span", "number", line.number), html("div", "", ...spans));
}

function showPieces(box, pieces) {
  const shows = [], room = Math.min(box.clientWidth - 44, 900);
  pieces.forEach((piece, i) => {
    const block = html("div", piece.focus ? "piece focus" : "piece"), before = pieces[i - 1];
    if (piece.title !== before?.title) box.append(html("h3", "", piece.title));
    else if (piece.lines?.[0].number > before.lines?.at(-1).number + 1) block.classList.add("apart");
    if (piece.rung) {
      const [canvas, show] = drawRung(piece, room);
      block.append(canvas);
      shows.push(show);
    }
    block.append(...(piece.lines ?? []).map((line) => sourceLine(line, piece.probes, shows)));
    box.append(block);
  });
  const focus = box.querySelector(".focus");
  if (focus) reveal(box, focus);
  return shows;
}

function showProgram(card, view) {
  const titles = { spec: "Specification", impl: "Implementation" };
  const sides = [...Map.groupBy(view.pieces, (piece) => piece.side)].map(([side, pieces]) => (
    { title: titles[side], pieces, box: html("div", "pieces scroll") }));
  card.append(html("div", "sides", ...sides.map((s) => html("div", "", s.title ? html("h3", "", s.title) : "", s.box))));
  return sides.flatMap((s) => showPieces(s.box, s.pieces));
}

function drawing(node) {
  return svg(node.tag, node.attrs, node.text ?? "", ...(node.children ?? []).map(drawing));
}

// mark gives a class to the elements with these ids, and takes it from the others.
function mark(within, className, ids) {
  for (const e of within.querySelectorAll("." + className)) e.classList.remove(className);
  for (const id of ids ?? []) document.getElementById(id)?.classList.add(className);
}

function showNetwork(card, view, moveTo) {
  const shows = [], processes = view.graphs ?? [];
  const graphs = html("div", "graphs", ...processes.map((g) => html("div", "scroll", html("h3", "", g.name), drawing(g.drawing))));
  const clocks = (view.clocks ?? []).map((clock) => html("span", "", clock.name, valueChip(clock, shows)));
  const items = view.stops.map((stop) => html("li", "", html("b", "", stop.time), (stop.folded ? "… " : "") + stop.step));
  items.forEach((item, i) => item.addEventListener("click", () => moveTo(i)));
  const steps = html("ul", "steps scroll", ...items);
  const side = html("div", "", html("h3", "", "Steps"), steps);
  if (clocks.length) side.prepend(html("h3", "", "Clocks"), html("div", "clocks", ...clocks));
  card.append(processes.length ? html("div", "network", graphs, side) : side);
  return [...shows, (stop) => {
    mark(graphs, "here", processes.map((g) => valueAt(g, stop)));
    mark(graphs, "taken", view.stops[stop].edges);
    steps.querySelector(".chosen")?.classList.remove("chosen");
    items[stop].classList.add("chosen");
    reveal(steps, items[stop]);
  }];
}

// moves gives, for each key, the stop that it leads to from a stop.
function moves(view) {
  const last = view.stops.length - 1;
  const changes = [0, last, ...(view.rows ?? []).flatMap((row) => row.at)].sort((a, b) => a - b);
  return {
    Home: () => 0,
    ArrowLeft: (stop) => stop - 1,
    ArrowRight: (stop) => stop + 1,
    End: () => last,
    PageUp: (stop) => changes.findLast((at) => at < stop) ?? 0,
    PageDown: (stop) => changes.find((at) => at > stop) ?? last,
  };
}

function controls(press, position) {
  const buttons = [["«", "Home", "First"], ["‹", "ArrowLeft", "Previous"], ["›", "ArrowRight", "Next"], ["»", "End", "Last"]];
  const make = ([face, key, label]) => Object.assign(html("button", "", face), { title: label, ariaLabel: label, onclick: () => press(key) });
  return html("div", "controls", ...buttons.map(make), position, html("span", "hint", "Drag the cursor, or press ← → Home End"));
}

function showRun(card, view) {
  const last = view.stops.length - 1, keys = moves(view);
  const position = html("span", "position"), timing = html("div", "timing scroll");
  let cursor, shows;
  const moveTo = (stop) => {
    cursor = Math.max(0, Math.min(last, stop));
    const { label, time } = view.stops[cursor];
    position.textContent = timing.ariaValueText = `${label}, at ${time}`;
    timing.ariaValueNow = cursor;
    for (const show of shows) show(cursor);
  };
  const press = (key) => moveTo(keys[key](cursor));
  Object.assign(timing, { tabIndex: 0, role: "slider", ariaLabel: "Cursor", ariaValueMin: 0, ariaValueMax: last });
  card.append(controls(press, position), timing);
  if (view.stops.some((stop) => stop.folded)) card.append(html("p", "hint", "A dotted line stands for a stretch that is not drawn."));
  if (view.loop >= 0) card.append(html("p", "hint", "The shaded part repeats for ever."));
  shows = [timingDiagram(timing, view, moveTo)];
  if (view.pieces) shows.push(...showProgram(card, view));
  if (view.stops[0].step) shows.push(...showNetwork(card, view, moveTo));
  moveTo(last);
  card.onkeydown = (event) => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    press(event.key);
  };
  timing.focus({ preventScroll: true });
}

const views = JSON.parse(document.getElementById("views").textContent);

// choose shows the view with a number, from 1.
function choose(number) {
  const view = views[number - 1], card = document.getElementById("view");
  const item = document.querySelector(`.result[data-view="${number}"]`);
  mark(document, "chosen", view.cells);
  card.hidden = false;
  card.onkeydown = null;
  card.replaceChildren();
  if (item) {
    item.classList.add("chosen");
    card.append(html("div", "heading", item.firstChild.cloneNode(true), html("h2", "", item.querySelector(".name").textContent)));
  }
  if (view.chart) card.append(Object.assign(html("img", "chart"), { src: view.chart, alt: "The chart of this result" }));
  if (view.stops) showRun(card, view);
  card.append(...(view.notes ?? []).map((note) => html("p", "note", note)));
}

document.addEventListener("click", (event) => {
  const number = event.target.closest("[data-view]")?.dataset.view;
  if (!number) return;
  choose(number);
  document.getElementById("view").scrollIntoView({ block: "nearest" });
});
if (views?.length) choose(1);
