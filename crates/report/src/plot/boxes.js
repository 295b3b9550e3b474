// The boxes and the constraints' outlines, in the plane of two variables.
const BOUNDARY = 0, OTHERS = data.colours.length - 1;
const choosers = [element("across"), element("up")];
let axes = data.axes;

// The boundary, then the unnamed subsets, then the named ones from the largest, so that none is buried.
const byColour = data.colours.map(() => []);
data.classes.forEach((colour, box) => byColour[colour].push(box));
const paintingOrder = [BOUNDARY, OTHERS, ...[...byColour.keys()].slice(1, -1)];

/** An end of a box: 0 for the low one, 1 for the high one. With one variable, axis 1 is the score. */
function end(box, axis, high) {
  if (axis === data.dimension) return high ? data.heights[box] : 0;
  return data.ends[2 * (box * data.dimension + axis) + high] ?? (high ? Infinity : -Infinity);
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

const inPixels = (layer, lines) => lines.map((line) => unpack(line, (side, at) => inLayer(layer, side, at[axes[side]] / 1e4)));
const outlines = (layer) => (layer ? layer.outlines.map((mark) => ({ ...mark, lines: inPixels(layer, mark.lines) })) : []);

function drawPaving() {
  const layer = bestLayer(), marks = outlines(layer);
  pen.fillStyle = "#e9e9e9";
  for (const [from, to] of layer ? layer.ruledOut.map((span) => span.map((share) => inLayer(layer, 0, share))) : []) {
    pen.fillRect(from, MARGIN.top, to - from, size[1]);
  }
  marks.forEach((mark) => paint(mark.style, mark.lines));
  paintingOrder.forEach(drawBoxes);
  if (layer) paint({ stroke: INK, width: 1.3 }, inPixels(layer, layer.score));
  writeNames(marks);
  const mark = (points, radius, fill, stroke) => {
    const pixels = points.filter(Boolean).map((point) => [0, 1].map((side) => pixel(side, point[axes[side]])));
    paint({ radius, fill, stroke, width: 1.5 }, [pixels]);
  };
  mark(data.roots, 2, INK, INK);
  mark([data.near], 5, null, data.colours[1]);
  mark([data.witness], 3, "#fff", INK);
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

/** The box that is drawn uppermost at a pixel. */
function boxAt([x, y]) {
  const holds = ([left, top, wide, tall]) => left <= x && x <= left + wide && top <= y && y <= top + tall;
  const box = paintingOrder.flatMap((colour) => byColour[colour]).findLast((box) => holds(rectangle(box)));
  const highlight = () => Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 }).strokeRect(...rectangle(box));
  return box === undefined ? null : { text: describe(box), highlight };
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

function listenForAxes() {
  choosers.forEach((chooser, side) => {
    data.variables.forEach((name, axis) => chooser.add(new Option(name, axis)));
    chooser.value = axes[side];
    chooser.disabled = data.dimension < 2;
    chooser.onchange = () => {
      if (chooser.value === choosers[1 - side].value) choosers[1 - side].value = axes[side];
      axes = choosers.map((each) => Number(each.value));
      fit(boxes.home());
    };
  });
  element("domain").onclick = () => fit(axes.map((axis) => data.domain[axis]));
}

const boxes = {
  title: "The variables",
  caption: data.caption,
  legend: data.legend,
  name: (side) => data.variables[axes[side]],
  home: () => axes.map((axis) => data.answer[axis]),
  fixedUp: () => (data.dimension === 1 ? data.answer[1] : null),
  // Equal domains only suggest equal units.
  mostElongation() {
    const [across, up] = axes.map((axis) => width(data.domain[axis]));
    if (data.coordinates.some((pair) => pair.every((axis) => axes.includes(axis)))) return Infinity;
    return data.dimension > 1 && Math.abs(across / up - 1) < 1e-6 ? 8 : 0;
  },
  draw: drawPaving,
  at: (point) => boxAt(point) ?? markAt(point, outlines(bestLayer())),
};
