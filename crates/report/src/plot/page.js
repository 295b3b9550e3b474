"use strict";
// The window on a plane: its axes, zooming, panning and pointing. A *subject* is what it shows. That has a
// `title`, a `caption` and a `legend`, and methods to name its axes, to draw itself and to find what is pointed at.
const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const canvas = element("plot"), tip = element("tip");
const pen = canvas.getContext("2d");
const MARGIN = { left: 84, right: 24, top: 8, bottom: 46 };
const INK = "#222", FAINT = "#5c5c5c";
// How many pixels from a point or a line the pointer may be, and how many lines get their names written.
const REACH = 7, MOST_NAMES = 16;

let subject, view, size = [1, 1], hovered = null, grabbed = null;
// The ranges that the view was fitted to, until the reader moves it.
let fitted = null;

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

function draw() {
  const scale = window.devicePixelRatio;
  measure();
  canvas.width = canvas.clientWidth * scale;
  canvas.height = canvas.clientHeight * scale;
  pen.scale(scale, scale);
  pen.save();
  pen.rect(MARGIN.left, MARGIN.top, ...size);
  pen.clip();
  subject.draw();
  hovered?.highlight();
  pen.restore();
  drawAxes();
  const ranges = [0, 1].map((side) => `${subject.name(side)} from ${view[side][0]} to ${view[side][1]}`);
  canvas.setAttribute("aria-label", ranges.join("; "));
}

function measure() {
  size = [canvas.clientWidth - MARGIN.left - MARGIN.right, canvas.clientHeight - MARGIN.top - MARGIN.bottom];
}

/** Draws lines of pixels: as they are, as the rings round an area, or as a dot or a cross at each point. */
function paint({ fill, opacity, stroke, width, dashes, radius, arm }, lines, on = pen) {
  on.beginPath();
  for (const line of lines) {
    line.forEach(([x, y], index) => {
      if (radius) {
        on.moveTo(x + radius, y);
        on.arc(x, y, radius, 0, 2 * Math.PI);
      } else if (arm) {
        for (const rise of [arm, -arm]) {
          on.moveTo(x - arm, y - rise);
          on.lineTo(x + arm, y + rise);
        }
      } else if (index) on.lineTo(x, y);
      else on.moveTo(x, y);
    });
  }
  on.save();
  Object.assign(on, { fillStyle: fill, globalAlpha: opacity ?? 1, strokeStyle: stroke, lineWidth: width });
  on.setLineDash(dashes ?? []);
  if (fill) on.fill(radius ? "nonzero" : "evenodd");
  if (stroke) on.stroke();
  on.restore();
}

/** Turns a list of coordinates into pixels. `place` takes a side, and the coordinates of one point. */
function unpack(line, place) {
  const point = (_, index) => [0, 1].map((side) => place(side, line.slice(2 * index, 2 * index + 2)));
  return Array.from({ length: line.length / 2 }, point);
}

function isInside([x, y], margin = 0) {
  const [across, down] = [x - MARGIN.left, y - MARGIN.top];
  return margin <= across && across <= size[0] - margin && margin <= down && down <= size[1] - margin;
}

function distanceToLine([x, y], line) {
  const toPiece = ([toX, toY], index) => {
    const [fromX, fromY] = line[Math.max(0, index - 1)], [right, down] = [toX - fromX, toY - fromY];
    const along = within(((x - fromX) * right + (y - fromY) * down) / (right * right + down * down || 1), 0, 1);
    return Math.hypot(x - fromX - along * right, y - fromY - along * down);
  };
  return line.reduce((least, point, index) => Math.min(least, toPiece(point, index)), Infinity);
}

/** The nearest of some marks, whose lines are pixels, as something to point at. */
function markAt(point, marks) {
  const distance = (mark) => Math.min(...mark.lines.map((line) => distanceToLine(point, line)));
  const [[least, mark] = []] = marks.map((mark) => [distance(mark), mark]).sort((a, b) => a[0] - b[0]);
  if (!(least <= REACH / 2)) return null;
  const text = mark.name ? `${mark.name}\n${mark.meaning}` : mark.meaning;
  return { text, highlight: () => paint({ ...mark.style, width: 3, dashes: null }, mark.lines) };
}

/** Writes each named mark's name at the highest place on it where there is room, if they are few. */
function writeNames(marks) {
  const along = (line) => line.slice(1).flatMap(([x, y], index) => {
    return [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => [x + share * (line[index][0] - x), y + share * (line[index][1] - y)]);
  });
  const places = (mark) => mark.lines.flatMap(along).filter((point) => isInside(point, 18));
  const shown = marks.filter((mark) => mark.name).map((mark) => [mark, places(mark)]).filter(([, on]) => on.length);
  if (shown.length > MOST_NAMES) return;
  const taken = [];
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", strokeStyle: "#fff", lineWidth: 4 });
  for (const [{ name, style }, points] of shown) {
    const half = pen.measureText(name).width / 2;
    const isFree = ([x, y]) => isInside([x - half, y]) && isInside([x + half, y]) &&
      taken.every(([left, top, other]) => Math.abs(x - left) > half + other + 4 || Math.abs(y - top) > 14);
    const [x, y] = points.sort((a, b) => a[1] - b[1]).find(isFree) ?? [];
    if (x === undefined) continue;
    taken.push([x, y, half]);
    pen.fillStyle = style.stroke;
    pen.strokeText(name, x, y - 4);
    pen.fillText(name, x, y - 4);
  }
}

/** Round dates or times along a side, if a calendar suits its range. */
function dateTicks(side, rough) {
  const [low, high] = view[side], DAY = 86400, MONTH = 2629746;
  const steps = [1, 5, 15, 60, 300, 900, 3600, 10800, 21600, DAY, 2 * DAY, 7 * DAY];
  const step = [...steps, ...[1, 3, 6, 12, 24, 60, 120, 600, 1200].map((count) => count * MONTH)].find((step) => step >= rough);
  if (!step || rough < 0.2 || low < -6e10 || high > 2.5e11) return null;
  const time = (count) => (step < MONTH ? count * step : Date.UTC(1970, (count * step) / MONTH) / 1000);
  const [from, to] = step < 60 ? [11, 19] : step < DAY ? [5, 16] : [0, step < MONTH ? 10 : step < 12 * MONTH ? 7 : 4];
  const first = Math.floor(low / step), times = Array.from({ length: high / step - first + 2 }, (_, index) => time(first + index));
  const marks = times.filter((time) => low <= time && time <= high);
  return [marks.map((time) => [pixel(side, time), dateText(time).slice(from, to)]), ""];
}

const dateText = (seconds) => new Date(within(seconds, -6e10, 2.5e11) * 1000).toISOString().slice(0, 19).replace("T", " ");

/** Round values along a side, and what is taken from their labels when they share many digits. */
function ticks(side) {
  const [low, high] = view[side];
  const rough = (high - low) / Math.max(2, size[side] / (side ? 50 : 90));
  const dates = subject.isDate?.(side) && dateTicks(side, rough);
  if (dates) return dates;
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
  pen.fillText(subject.name(0) + acrossShift, MARGIN.left + size[0] / 2, bottom + 40);
  pen.rotate(-Math.PI / 2);
  pen.fillText(subject.name(1) + upShift, -MARGIN.top - size[1] / 2, 14);
}

/** Moves to a view, unless floats cannot draw it. */
function look(spans) {
  const drawable = ([low, high]) => high - low < 1e303 && high - low > Math.max(1e-295, 1e-13 * Math.abs(low));
  spans[1] = subject.fixedUp?.() ?? spans[1];
  if (!view || spans.every(drawable)) view = spans;
  fitted = null;
  unhover();
}

function unhover() {
  hovered = null;
  tip.hidden = true;
  draw();
}

/** Shows these ranges, to equal scales if the subject asks for that at their elongation. */
function fit(spans) {
  measure();
  const perPixel = spans.map((span, side) => width(span) / size[side]), coarse = Math.max(...perPixel);
  const widened = ([low, high], side) => [-1, 1].map((sign) => (low + high + sign * coarse * size[side]) / 2);
  look(coarse < subject.mostElongation() * Math.min(...perPixel) ? spans.map(widened) : [...spans]);
  fitted = spans;
}

function zoom(factor, centre = view.map(([low, high]) => (low + high) / 2)) {
  look(view.map((span, side) => span.map((value) => centre[side] + (value - centre[side]) * factor)));
}

function pan(right, down) {
  const shifts = [(-right / size[0]) * width(view[0]), (down / size[1]) * width(view[1])];
  look(view.map((span, side) => span.map((value) => value + shifts[side])));
}

function hover(event) {
  const point = [event.offsetX, event.offsetY], before = hovered;
  hovered = isInside(point) ? subject.at(point) : null;
  if (hovered?.text !== before?.text) draw();
  tip.hidden = !hovered;
  if (!hovered) return;
  tip.textContent = hovered.text;
  const beside = (at, length, room) => Math.max(0, at + 14 + length < room ? at + 14 : at - 14 - length);
  tip.style.left = "0";
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
}

function explain([style, text]) {
  const item = document.createElement("li"), symbol = document.createElement("canvas");
  Object.assign(symbol, { width: 36, height: 28 });
  symbol.getContext("2d").scale(2, 2);
  const line = style.radius || style.arm ? [[9, 7]] : style.fill ? [[0, 1], [18, 1], [18, 13], [0, 13]] : [[0, 7], [18, 7]];
  paint(style, [line], symbol.getContext("2d"));
  item.append(symbol, text);
  return item;
}

function show(chosen, subjects) {
  subject = chosen;
  subjects.forEach((each, index) => element(`tab${index}`)?.setAttribute("aria-pressed", each === chosen));
  element("caption").textContent = subject.caption;
  element("legend").replaceChildren(...subject.legend.map(explain));
  document.querySelectorAll(".variables").forEach((control) => (control.hidden = subject !== boxes));
  view = null;
  if (data.dimension > 0) fit(subject.home());
}

function listen() {
  element("closer").onclick = () => zoom(0.5);
  element("farther").onclick = () => zoom(2);
  element("answer").onclick = canvas.ondblclick = () => fit(subject.home());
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

function start() {
  const subjects = [...data.charts.map(chartSubject), boxes];
  for (const [index, each] of subjects.length > 1 ? subjects.entries() : []) {
    const tab = Object.assign(document.createElement("button"), { id: `tab${index}`, textContent: each.title });
    tab.onclick = () => show(each, subjects);
    element("tabs").append(tab);
  }
  if (data.dimension > 0) {
    listen();
    listenForAxes();
  }
  show(subjects[0], subjects);
}
