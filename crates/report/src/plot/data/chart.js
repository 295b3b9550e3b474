// A chart of the data. Its outliers come first among its points.
function chartSubject(chart) {
  const place = (side, at) => pixel(side, chart.extent[side][0] + (at[side] / chart.parts) * width(chart.extent[side]));
  const marks = () => chart.marks.map((mark) => ({ ...mark, lines: mark.lines.map((line) => unpack(line, place)) }));
  const points = () => unpack(chart.points, (side, at) => pixel(side, at[side]));

  function describe(row) {
    const cells = chart.names.map((name, side) => {
      const value = chart.points[2 * row + side];
      return `${name}: ${chart.areDates[side] ? dateText(value).replace(" 00:00:00", "") : Number(value.toPrecision(10))}`;
    });
    return [chart.rows[row], row < chart.outliers ? "outlier" : "inlier", ...cells].join("\n");
  }

  function pointAt([x, y]) {
    let [least, row] = [REACH, -1];
    const all = points();
    all.forEach(([across, down], index) => {
      const distance = Math.hypot(across - x, down - y);
      if (distance <= least) [least, row] = [distance, index];
    });
    const highlight = () => paint({ stroke: INK, width: 1.5, radius: 6 }, [[all[row]]]);
    return row < 0 ? null : { text: describe(row), highlight };
  }

  function draw() {
    const [drawn, all, { radii: [arm, radius], colours, outliers }] = [marks(), points(), chart];
    const shown = (points) => [points.filter((point) => isInside(point))];
    drawn.filter((mark) => mark.isBelow).forEach((mark) => paint(mark.style, mark.lines));
    paint({ stroke: colours[0], width: 0.2 + 0.4 * arm, arm }, shown(all.slice(0, outliers)));
    paint({ fill: colours[1], radius }, shown(all.slice(outliers)));
    drawn.filter((mark) => !mark.isBelow).forEach((mark) => paint(mark.style, mark.lines));
    writeNames(drawn);
  }

  return {
    ...chart,
    name: (side) => chart.names[side],
    isDate: (side) => chart.areDates[side],
    home: () => chart.frame,
    mostElongation: () => (chart.hasEqualScales ? Infinity : 0),
    draw,
    at: (point) => pointAt(point) ?? markAt(point, marks().filter(({ style }) => style.stroke && !style.radius)),
  };
}
