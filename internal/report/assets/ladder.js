// Ladder rungs. Each element is first measured, to a shape with a width, a height
// and a function place(canvas, x, y, width). That draws it with its wire at y, and
// returns its flow: a function from the power on its left, and a reader of probes,
// to the power on its right, which also colours it.

const WIRE = 26; // how far an element's wire is below its top
const STUB = 12, FIELD = 15;

function wire(canvas, d) {
  const path = canvas.appendChild(svg("path", { d }));
  return (power) => path.classList.toggle("live", power);
}

function caption(canvas, x, y, text, attributes) {
  return canvas.appendChild(svg("text", { x, y, "text-anchor": "middle", ...attributes }, text));
}

function conducts(element, read) {
  return read(element.probe) === (element.mark === "/" ? "0" : "1");
}

// symbol is a contact or a coil.
function symbol(element) {
  const isCoil = element.kind === "coil", gap = isCoil ? 11 : 7;
  const place = (canvas, x, y, width) => {
    const c = x + width / 2;
    const lamp = svg("rect", { class: "lamp", x: c - gap, y: y - 8, width: 2 * gap, height: 16, rx: isCoil ? 8 : 0 });
    canvas.append(lamp);
    const sides = isCoil ? `M${c - 6} ${y - 9}q-10 9 0 18M${c + 6} ${y - 9}q10 9 0 18` : `M${c - gap} ${y - 8}v16M${c + gap} ${y - 8}v16`;
    const body = wire(canvas, sides + (element.mark === "/" ? `M${c - 4} ${y + 6}l8 -12` : ""));
    const left = wire(canvas, `M${x} ${y}H${c - gap}`), right = wire(canvas, `M${c + gap} ${y}H${x + width}`);
    caption(canvas, c, y - 13, element.name);
    if (element.mark && element.mark !== "/") caption(canvas, c, y + 4, element.mark, { class: "title" });
    return (power, read) => {
      const lit = isCoil ? read(element.probe) === "1" : conducts(element, read);
      const out = power && (isCoil || lit);
      lamp.classList.toggle("lit", lit);
      left(power);
      body(out);
      right(out && !isCoil);
      return out;
    };
  };
  return { width: Math.max(56, element.name.length * CHAR + 18), height: 42, place };
}

// box is a compare or a block.
function box(element, probes) {
  const fields = element.fields ?? [], isBlock = element.kind === "block";
  const title = element.mark === "/" ? `NOT (${element.name})` : element.name;
  const chars = fields.map((f) => f.text.length + 2 + (f.probe ? longest(probes[f.probe - 1].values.map(shortValue)) : 0));
  const inner = Math.max(title.length, ...chars) * CHAR + 18, tall = 26 + fields.length * FIELD;
  const place = (canvas, x, y, width) => {
    const from = x + (width - inner) / 2, to = from + inner;
    const frame = canvas.appendChild(svg("rect", { class: "box", x: from, y: y - 13, width: inner, height: tall, rx: 3 }));
    const left = wire(canvas, `M${x} ${y}H${from - 1}`), right = wire(canvas, `M${to + 1} ${y}H${x + width}`);
    caption(canvas, from + inner / 2, y + 4, title, { class: "title" });
    const readings = fields.map((field, i) => {
      const base = y + 5 + (i + 1) * FIELD;
      caption(canvas, from + 8, base, field.text, { "text-anchor": "start" });
      return caption(canvas, to - 8, base, "", { class: "reading", "text-anchor": "end" });
    });
    return (power, read) => {
      const lit = element.probe ? conducts(element, read) : power, out = lit && (isBlock || power);
      fields.forEach((field, i) => field.probe && (readings[i].textContent = shortValue(read(field.probe))));
      frame.classList.toggle("lit", lit);
      left(power);
      right(out && element.probe > 0);
      return out;
    };
  };
  return { width: inner + 2 * STUB, height: WIRE - 13 + tall + 6, place };
}

// branches is a parallel, whose branches join again, or a fork.
function branches(element, probes) {
  const joins = element.kind === "parallel";
  const shapes = (element.branches ?? []).map((branch) => chain(branch, probes, !joins));
  const place = (canvas, x, y, width) => {
    const from = x + STUB, to = x + width - (joins ? STUB : 0);
    let level = y, above = y;
    const lanes = shapes.map((shape) => {
      const lane = { flow: shape.place(canvas, from, level, to - from), riser: joins && wire(canvas, `M${to} ${level}V${above}`) };
      above = level;
      level += shape.height;
      return lane;
    });
    const left = wire(canvas, `M${x} ${y}H${from}V${above}`), right = joins && wire(canvas, `M${to} ${y}h${STUB}`);
    return (power, read) => {
      let out = false;
      for (const lane of lanes.toReversed()) {
        out = lane.flow(power, read) || out;
        if (joins) lane.riser(out);
      }
      left(power);
      if (joins) right(out);
      return out;
    };
  };
  const width = Math.max(0, ...shapes.map((s) => s.width)) + (joins ? 2 : 1) * STUB;
  return { width, height: shapes.reduce((sum, s) => sum + s.height, 0), place, stretches: !joins };
}

// chain is elements in series. In one that ends at the right rail, the last
// element stands there.
function chain(elements, probes, toRail) {
  const measures = { contact: symbol, coil: symbol, compare: box, block: box, parallel: branches, fork: branches };
  const shapes = elements.map((element) => measures[element.kind](element, probes));
  const own = shapes.reduce((sum, s) => sum + s.width, 0);
  const place = (canvas, x, y, width) => {
    const spare = width - own;
    const filler = { width: spare, place: (_, from) => wire(canvas, `M${from} ${y}h${spare}`) };
    const last = shapes.at(-1);
    let row = [...shapes, filler];
    if (last?.stretches) row = shapes.with(-1, { ...last, width: last.width + spare });
    else if (toRail) row = shapes.toSpliced(-1, 0, filler);
    const flows = row.map((shape) => shape.place(canvas, (x += shape.width) - shape.width, y, shape.width));
    return (power, read) => flows.reduce((p, flow) => flow(p, read), power);
  };
  return { width: own, height: Math.max(42, ...shapes.map((s) => s.height)), place };
}

// drawRung returns the picture of a rung, and what shows its power at a stop.
function drawRung(piece, room) {
  const shape = chain(piece.rung, piece.probes, true);
  const width = Math.max(shape.width, room), height = shape.height + 4;
  const canvas = svg("svg", { class: "rung", width: width + 4, height });
  const flow = shape.place(canvas, 2, WIRE, width);
  const rail = wire(canvas, `M2 0V${height}`);
  wire(canvas, `M${width + 2} 0V${height}`);
  const show = (stop) => {
    const read = (probe) => valueAt(piece.probes[probe - 1], stop);
    const ran = piece.probes.some((probe) => valueAt(probe, stop) !== "");
    flow(rail(ran), read);
  };
  return [canvas, show];
}
