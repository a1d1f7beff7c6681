// Users' text enters the page only as text nodes, through these functions.

const CHAR = 6.7; // the width of a character in a drawing

function html(tag, className, ...children) {
  const e = document.createElement(tag);
  if (className) e.className = className;
  e.append(...children);
  return e;
}

function svg(tag, attributes, ...children) {
  const e = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes ?? {})) e.setAttribute(name, value);
  e.append(...children);
  return e;
}

// valueAt returns the value of a series at a stop.
function valueAt(series, stop) {
  let low = 0;
  for (let high = series.at.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (series.at[middle] <= stop) low = middle;
    else high = middle;
  }
  return series.values[low];
}

function shortValue(value) {
  return value === "" ? "–" : value.replace(/^T#/, "");
}

function longest(texts) {
  return texts.reduce((most, text) => Math.max(most, text.length), 0);
}

// reveal scrolls a box, and not the page, until it shows a child.
function reveal(box, child) {
  const top = child.offsetTop;
  if (top < box.scrollTop || top + child.offsetHeight > box.scrollTop + box.clientHeight) {
    box.scrollTop = top - Math.max(0, box.clientHeight - child.offsetHeight) / 2;
  }
}
