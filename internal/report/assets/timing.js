// The timing diagram. Each stop of the cursor is a column, whatever time it takes.

const ROW = 20, AXIS = 24;

// stretches returns where each value of a row begins and ends, in pixels.
function stretches(row, stops, column) {
  return row.values.map((value, i) => ({ value, from: row.at[i] * column, to: (row.at[i + 1] ?? stops) * column }));
}

function bitWave(parts, top) {
  const high = top + 4, low = top + ROW - 3;
  const level = (part) => (part.value === "0" ? low : high);
  const line = parts.map((p, i) => `${i ? "V" : "M0 "}${level(p)}H${p.to}`).join("");
  const area = parts.map((p) => `M${p.from} ${low}V${level(p)}H${p.to}V${low}z`).join("");
  return [svg("path", { class: "high", d: area }), svg("path", { d: line })];
}

function busWave(parts, top) {
  const middle = top + ROW / 2 + 0.5;
  const outline = parts.map((p) => `M${p.from} ${middle}l3 -7H${p.to - 3}l3 7l-3 7H${p.from + 3}z`).join("");
  const labels = parts.flatMap((p) => {
    const room = Math.floor((p.to - p.from - 8) / CHAR), text = shortValue(p.value);
    if (room < Math.min(text.length, 3)) return [];
    return svg("text", { x: p.from + 6, y: middle + 4 }, text.length > room ? text.slice(0, room - 1) + "…" : text);
  });
  return [svg("path", { class: "bus", d: outline }), ...labels];
}

function timeAxis(stops, column, height) {
  let free = 0;
  return stops.flatMap((stop, i) => {
    const x = i * column;
    const marks = [svg("path", { class: stop.folded ? "grid folded" : "grid", d: `M${x + 0.5} 4V${height}` })];
    if (x >= free) {
      marks.push(svg("text", { class: "time", x: x + 4, y: 15 }, stop.time));
      free = x + stop.time.length * CHAR + 8;
    }
    return marks;
  });
}

// timingDiagram fills a box that is on the page, and returns what moves its cursor.
function timingDiagram(box, view, moveTo) {
  const rows = view.rows ?? [], count = view.stops.length;
  const readings = rows.map(() => html("b"));
  const readingWidth = Math.min(24, longest(rows.flatMap((row) => row.values.map(shortValue))));
  for (const reading of readings) reading.style.width = `${readingWidth}ch`;
  const labels = html("div", "labels", ...rows.map((row, i) => html("div", row.input ? "input" : "", row.name, readings[i])));
  box.append(html("div", "", labels));

  const column = Math.max(16, Math.min(160, Math.floor((box.clientWidth - labels.offsetWidth - 18) / count)));
  const width = count * column, height = AXIS + rows.length * ROW + 4;
  const waves = svg("svg", { class: "waves", width: width + 1, height }, ...timeAxis(view.stops, column, height));
  if (view.loop >= 0) {
    waves.append(svg("rect", { class: "loop", x: view.loop * column, width: width - view.loop * column, height }));
  }
  rows.forEach((row, i) => {
    const shapes = (row.bit ? bitWave : busWave)(stretches(row, count, column), AXIS + i * ROW);
    waves.append(svg("g", { class: row.input ? "wave input" : "wave" }, ...shapes));
  });
  const cursor = svg("rect", { class: "cursor", y: 0.5, width: column, height: height - 1, rx: 2 });
  waves.append(cursor);
  labels.after(waves);
  box.scrollTop = box.scrollHeight; // the last rows are what the result is about

  const follow = (event) => moveTo(Math.floor((event.clientX - waves.getBoundingClientRect().left) / column));
  waves.addEventListener("pointerdown", (event) => {
    waves.setPointerCapture(event.pointerId);
    follow(event);
  });
  waves.addEventListener("pointermove", (event) => waves.hasPointerCapture(event.pointerId) && follow(event));

  return (stop) => {
    const x = stop * column, room = box.clientWidth - labels.offsetWidth;
    cursor.setAttribute("x", x + 0.5);
    box.scrollLeft = Math.max(x + column + 2 - room, Math.min(box.scrollLeft, x));
    rows.forEach((row, i) => (readings[i].textContent = shortValue(valueAt(row, stop))));
  };
}
