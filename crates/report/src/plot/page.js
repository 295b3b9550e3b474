"use strict";
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const canvas = element("plot"), tip = element("tip"), choosers = [element("across"), element("up")];
const pen = canvas.getContext("2d");
const MARGIN = { left: 84, right: 24, top: 8, bottom: 46 };
const BOUNDARY = 0, OTHERS = data.colours.length - 1;
const SOFT = "#41566b", INK = "#222", FAINT = "#5c5c5c", RULED_OUT = "#e9e9e9";

// The boundary, then the unnamed subsets, then the named ones from the largest, so that none is buried.
const byColour = data.colours.map(() => []);
data.classes.forEach((colour, box) => byColour[colour].push(box));
const paintingOrder = [BOUNDARY, OTHERS, ...[...byColour.keys()].slice(1, -1)];

let axes = data.axes, view, size = [1, 1], hovered = -1, grabbed = null;
// The ranges that the view was fitted to, until the reader moves it.
let fitted = null;

/** An end of a box: 0 for the low one, 1 for the high one. With one variable, axis 1 is the score. */
function end(box, axis, high) {
  if (axis === data.dimension) return high ? data.heights[box] : 0;
  return data.ends[2 * (box * data.dimension + axis) + high] ?? (high ? Infinity : -Infinity);
}

const width = ([low, high]) => high - low;
const within = (value, low, high) => Math.min(high, Math.max(low, value));

function pixel(side, value) {
  const share = (value - view[side][0]) / width(view[side]);
  return side ? MARGIN.top + (1 - share) * size[1] : MARGIN.left + share * size[0];
}

function valueAt(side, pixel) {
  const share = side ? 1 - (pixel - MARGIN.top) / size[1] : (pixel - MARGIN.left) / size[0];
  return view[side][0] + share * width(view[side]);
}

/** A box's left, top, width and height, large enough to see. */
function rectangle(box) {
  const least = data.classes[box] === BOUNDARY ? 2 : 1;
  const [[left, wide], [top, tall]] = [0, 1].map((side) => {
    const at = (high) => within(pixel(side, end(box, axes[side], high)), -10, 1e5);
    const from = at(side), length = at(1 - side) - from;
    return [from - Math.max(0, least - length) / 2, Math.max(least, length)];
  });
  return [left, top, wide, tall];
}

function draw() {
  const scale = window.devicePixelRatio;
  size = [canvas.clientWidth - MARGIN.left - MARGIN.right, canvas.clientHeight - MARGIN.top - MARGIN.bottom];
  canvas.width = canvas.clientWidth * scale;
  canvas.height = canvas.clientHeight * scale;
  pen.scale(scale, scale);
  pen.save();
  pen.rect(MARGIN.left, MARGIN.top, ...size);
  pen.clip();
  const layer = bestLayer();
  if (layer) drawConstraints(layer);
  paintingOrder.forEach(drawBoxes);
  if (layer) drawLines(layer, layer.score, INK, 1.3);
  drawMarks();
  pen.restore();
  drawAxes();
  const ranges = [0, 1].map((side) => `${data.variables[axes[side]]} from ${view[side][0]} to ${view[side][1]}`);
  canvas.setAttribute("aria-label", ranges.join("; "));
}

/** The finest outlines that cover most of the view; none once they are too coarse to be true. */
function bestLayer() {
  const spans = (layer) => (data.dimension === 1 ? [0] : [0, 1]).map((side) => [layer.frame[axes[side]], view[side]]);
  const covers = ([own, seen]) => Math.min(own[1], seen[1]) - Math.max(own[0], seen[0]) > 0.45 * width(seen);
  const layer = data.layers.findLast((layer) => spans(layer).every(covers)) ?? data.layers[0];
  return layer && axes[0] !== axes[1] && spans(layer).every(([own, seen]) => width(own) < 25 * width(seen)) && layer;
}

function inLayer(layer, side, share) {
  const span = layer.frame[axes[side]];
  return pixel(side, span[0] + share * width(span));
}

function drawConstraints(layer) {
  pen.fillStyle = RULED_OUT;
  for (const [from, to] of layer.ruledOut.map((span) => span.map((share) => inLayer(layer, 0, share)))) {
    pen.fillRect(from, MARGIN.top, to - from, size[1]);
  }
  drawLines(layer, layer.soft, layer.soft.length > 60 ? "#a9b7c6" : SOFT, 1);
  pen.setLineDash([5, 3]);
  drawLines(layer, layer.hard, INK, 1.2);
  pen.setLineDash([]);
}

function drawLines(layer, lines, colour, lineWidth) {
  Object.assign(pen, { strokeStyle: colour, lineWidth });
  for (const line of lines) {
    pen.beginPath();
    for (let at = 0; at < line.length; at += 2) {
      pen.lineTo(...[0, 1].map((side) => inLayer(layer, side, line[at + axes[side]] / 1e4)));
    }
    pen.stroke();
  }
}

function drawBoxes(colour) {
  Object.assign(pen, { fillStyle: data.colours[colour], strokeStyle: "#fff8", lineWidth: 0.5 });
  for (const box of byColour[colour]) {
    const [left, top, wide, tall] = rectangle(box);
    // Whole pixels leave no seams between neighbours.
    const x = Math.round(left), y = Math.round(top);
    const place = [x, y, Math.round(left + wide) - x, Math.round(top + tall) - y];
    pen.fillRect(...place);
    if (data.dimension === 2 && wide >= 4 && tall >= 4) pen.strokeRect(...place);
  }
}

function drawMarks() {
  Object.assign(pen, { fillStyle: "#fff", strokeStyle: INK, lineWidth: 1.5 });
  if (hovered >= 0) pen.strokeRect(...rectangle(hovered));
  const mark = (point, radius, fillStyle, strokeStyle) => {
    Object.assign(pen, { fillStyle, strokeStyle });
    pen.beginPath();
    pen.arc(pixel(0, point[axes[0]]), pixel(1, point[axes[1]]), radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  };
  data.roots.forEach((root) => mark(root, 2, INK, INK));
  if (data.near) mark(data.near, 5, "transparent", data.colours[1]);
  if (data.witness) mark(data.witness, 3, "#fff", INK);
}

/** Round values along a side, and what is taken from their labels when they share many digits. */
function ticks(side) {
  const [low, high] = view[side];
  const rough = (high - low) / Math.max(2, size[side] / (side ? 50 : 90));
  const exponent = Math.floor(Math.log10(rough));
  const decimal = (units) => Number(`${units}e${exponent}`);
  const digit = [1, 2, 5].find((digit) => decimal(digit) >= rough) ?? 10;
  const first = Math.ceil(low / decimal(digit)), last = Math.floor(high / decimal(digit));
  const base = Math.max(-first, last) * digit >= 1e6 ? Math.round(((first + last) * digit) / 200) * 100 : 0;
  const label = (value) => (Math.abs(value) >= 1e6 ? value.toExponential() : `${value}`).replaceAll("-", "−");
  const marks = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * digit);
  const shift = base ? ` ${base < 0 ? "+" : "−"} ${Math.abs(decimal(base))}` : "";
  return [marks.map((units) => [pixel(side, decimal(units)), label(decimal(units - base))]), shift];
}

function drawAxes() {
  const bottom = MARGIN.top + size[1], [across, acrossShift] = ticks(0), [up, upShift] = ticks(1);
  Object.assign(pen, { fillStyle: FAINT, strokeStyle: FAINT, lineWidth: 1, font: "12px system-ui, sans-serif" });
  pen.strokeRect(MARGIN.left, MARGIN.top, ...size);
  pen.textAlign = "right";
  for (const [at, label] of up) {
    pen.fillRect(MARGIN.left - 4, at - 0.5, 4, 1);
    pen.fillText(label, MARGIN.left - 7, at + 4);
  }
  pen.textAlign = "center";
  for (const [at, label] of across) {
    pen.fillRect(at - 0.5, bottom, 1, 4);
    pen.fillText(label, at, bottom + 18);
  }
  Object.assign(pen, { fillStyle: INK, font: "14px system-ui, sans-serif" });
  pen.fillText(data.variables[axes[0]] + acrossShift, MARGIN.left + size[0] / 2, bottom + 40);
  pen.rotate(-Math.PI / 2);
  pen.fillText(data.variables[axes[1]] + upShift, -MARGIN.top - size[1] / 2, 14);
}

/** Moves to a view, unless floats cannot draw it. The score's axis stays as it is. */
function look(spans) {
  const drawable = ([low, high]) => high - low < 1e303 && high - low > Math.max(1e-295, 1e-13 * Math.abs(low));
  if (data.dimension === 1) spans[1] = data.answer[1];
  if (!view || spans.every(drawable)) view = spans;
  fitted = null;
  unhover();
}

function unhover() {
  hovered = -1;
  tip.hidden = true;
  draw();
}

/** Shows these ranges. Equal domains suggest equal units, and then a circle should look round. */
function fit(spans) {
  look(axes.map((axis) => spans[axis]));
  const perPixel = view.map((span, side) => width(span) / size[side]), coarse = Math.max(...perPixel);
  const [across, up] = axes.map((axis) => width(data.domain[axis]));
  if (data.dimension > 1 && Math.abs(across / up - 1) < 1e-6 && coarse < 8 * Math.min(...perPixel)) {
    look(view.map(([low, high], side) => [-1, 1].map((sign) => (low + high + sign * coarse * size[side]) / 2)));
  }
  fitted = spans;
}

function zoom(factor, centre = view.map(([low, high]) => (low + high) / 2)) {
  look(view.map((span, side) => span.map((value) => centre[side] + (value - centre[side]) * factor)));
}

function pan(right, down) {
  const shifts = [(-right / size[0]) * width(view[0]), (down / size[1]) * width(view[1])];
  look(view.map((span, side) => span.map((value) => value + shifts[side])));
}

/** The box that is drawn uppermost at a pixel. */
function boxAt(x, y) {
  const holds = ([left, top, wide, tall]) => left <= x && x <= left + wide && top <= y && y <= top + tall;
  if (!holds([MARGIN.left, MARGIN.top, ...size])) return -1;
  return paintingOrder.flatMap((colour) => byColour[colour]).findLast((box) => holds(rectangle(box))) ?? -1;
}

function describe(box) {
  const kind = data.classes[box] === BOUNDARY ? "boundary" : "inner", count = data.counts[box];
  const others = [...Array(data.dimension).keys()].filter((axis) => !axes.includes(axis));
  const listed = [...new Set(axes), ...others].filter((axis) => axis < data.dimension).slice(0, 8);
  const sides = listed.map((axis) => {
    const ends = [end(box, axis, 0), end(box, axis, 1)];
    const shared = Math.ceil(Math.log10(Math.max(...ends.map(Math.abs)) / width(ends))) || 0;
    const [low, high] = ends.map((value) => Number(value.toPrecision(within(shared + 4, 4, 17))));
    return `${data.variables[axis]}: ${low} to ${high}`;
  });
  const title = count > 1 ? `The hull of ${count} ${kind} boxes` : `One ${kind} box`;
  return [title, ...sides, data.notes[data.noteOf[box]]].join("\n").trim();
}

function hover(event) {
  const box = boxAt(event.offsetX, event.offsetY);
  if (box !== hovered) {
    hovered = box;
    draw();
  }
  tip.hidden = box < 0;
  if (box < 0) return;
  tip.textContent = describe(box);
  const beside = (at, length, room) => Math.max(0, at + 14 + length < room ? at + 14 : at - 14 - length);
  tip.style.left = "0";
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
}

function explain(text, style) {
  const item = document.createElement("li"), symbol = document.createElement("i");
  Object.assign(symbol.style, style);
  item.append(symbol, text);
  element("legend").append(item);
}

function writeLegend() {
  const has = (part) => data.layers.some((layer) => layer[part].length);
  const sample = data.layers.some((layer) => layer.isSample) ? " (a sample)" : "";
  for (const [background, text] of data.legend) explain(text, { background, height: "12px" });
  if (has("soft")) explain(`soft constraints${sample}`, { borderTop: `1px solid ${SOFT}` });
  if (has("hard")) explain("hard constraints", { borderTop: `1px dashed ${INK}` });
  if (has("score")) explain("score", { borderTop: `1px solid ${INK}` });
  if (has("ruledOut")) explain("ruled out", { background: RULED_OUT, height: "12px" });
  const dot = { width: "5px", height: "5px", border: `1.5px solid ${INK}`, borderRadius: "50%" };
  if (data.witness) explain("a best point", dot);
  if (data.roots.length) explain("other proved solutions", { ...dot, background: INK });
  if (data.near) explain("a point that holds to within rounding", { ...dot, borderColor: data.colours[1] });
}

function listen() {
  choosers.forEach((chooser, side) => {
    data.variables.forEach((name, axis) => chooser.add(new Option(name, axis)));
    chooser.value = axes[side];
    chooser.disabled = data.dimension < 2;
    chooser.onchange = () => {
      if (chooser.value === choosers[1 - side].value) choosers[1 - side].value = axes[side];
      axes = choosers.map((each) => Number(each.value));
      fit(data.answer);
    };
  });
  element("closer").onclick = () => zoom(0.5);
  element("farther").onclick = () => zoom(2);
  element("answer").onclick = canvas.ondblclick = () => fit(data.answer);
  element("domain").onclick = () => fit(data.domain);
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = within(event.deltaY * (event.deltaMode ? 30 : 1), -400, 400);
    zoom(Math.exp(pixels / 400), [valueAt(0, event.offsetX), valueAt(1, event.offsetY)]);
  }, { passive: false });
  canvas.onpointerdown = (event) => {
    grabbed = event;
    canvas.setPointerCapture(event.pointerId);
    hover(event);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (grabbed = null);
  canvas.onpointerleave = (event) => event.pointerType === "mouse" && unhover();
  canvas.onpointermove = (event) => {
    if (!grabbed) return hover(event);
    pan(event.clientX - grabbed.clientX, event.clientY - grabbed.clientY);
    grabbed = event;
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (event.ctrlKey || event.metaKey || !(step || factor)) return;
    event.preventDefault();
    if (step) pan(...step);
    else zoom(factor);
  };
  window.onresize = () => (fitted ? fit(fitted) : draw());
}

element("caption").textContent = data.caption;
writeLegend();
if (data.dimension > 0) {
  listen();
  fit(data.answer);
}
