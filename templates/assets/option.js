// Completes the option that the page holds, for one size, theme and view.

function themeOf(node) {
  const style = getComputedStyle(node);
  const known = new Map();
  return name => {
    if (!known.has(name)) known.set(name, style.getPropertyValue(name).trim());
    return known.get(name);
  };
}

const painted = (style, theme) => style && { ...style, color: theme(style.color) };

// geometryOf lays out the axes, and maps values to pixels.
function geometryOf(source, view, width, height, theme, inset) {
  const axes = [source.xAxis[0], source.yAxis[0]];
  const kinds = new Set(source.series.map(series => series.renderItem));
  const right = kinds.has('surface') ? 82 : 14;
  const top = 10 + inset.top;
  const ruled = k => !kinds.has('surface') && (axes[k].type !== 'category' || k === 1);
  const vertical = length => layOutAxis(axes[1], view[1], { length, breadth: width, vertical: true, theme, ruled: ruled(1) });
  let left = vertical(height - top - 44 - inset.bottom).room;
  const x = layOutAxis(axes[0], view[0], { length: width - left - right, theme, ruled: ruled(0) });
  const y = vertical(height - top - x.room - inset.bottom);
  left = Math.max(y.room, x.overhang);
  const box = kinds.has('diagram')
    ? { left: diagramMargin, top: top + 60, width: width - 2 * diagramMargin, height: height - top - 150 }
    : { left, top, width: width - left - right, height: height - top - x.room - inset.bottom };
  const scales = axes.map((axis, k) => scaleOf(axis, view[k]));
  // A log axis has no place for 0, but a bar, band or whisker that ends there runs off its edge.
  const share = (k, value, open) => {
    if (value === null || value === undefined) return NaN;
    if (axes[k].type === 'log' && value <= 0) return open ? -1 : NaN;
    return scales[k].share(value);
  };
  return {
    axes, box, theme, xAxis: x.option, yAxis: y.option,
    ramp: source.visualMap?.[0].inRange.color.map(theme),
    x: (value, open) => box.left + box.width * share(0, value, open),
    y: (value, open) => box.top + box.height * (axes[1].inverse ? share(1, value, open) : 1 - share(1, value, open)),
  };
}

// pixelsOf returns where each point of a series is drawn.
function pixelsOf(series, geometry) {
  const { x, y, horizontal } = series.data ?? {};
  if (!x || !y || series.renderItem === 'surface') return [];
  const { shift } = lanes(series, geometry);
  return x.map((value, i) => [geometry.x(value) + (horizontal ? 0 : shift), geometry.y(y[i]) + (horizontal ? shift : 0)]);
}

function inside([x, y], { left, top, width, height }) {
  return x >= left - 1 && x <= left + width + 1 && y >= top - 1 && y <= top + height + 1;
}

// Without $mergeChildren: false, ECharts keeps the old shapes where there are no new ones.
function custom(name, shapes, clip = true) {
  return { name, type: 'custom', clip, data: [[0, 0]], encode: { x: -1, y: -1 }, renderItem: () => ({ type: 'group', $mergeChildren: false, children: shapes }) };
}

function guides({ markLine }, theme) {
  return {
    type: 'line', data: [],
    markLine: {
      ...markLine, precision: 12, z: 1, lineStyle: painted(markLine.lineStyle, theme),
      label: { ...painted(markLine.label, theme), formatter: ({ name }) => name ?? '', textBorderColor: theme('--paper'), textBorderWidth: 3 },
    },
  };
}

// expand returns the ECharts series that draw one of the page's.
function expand(series, geometry) {
  const { theme } = geometry;
  if (series.markLine) return [guides(series, theme)];
  const styled = { ...series, itemStyle: painted(series.itemStyle, theme), lineStyle: painted(series.lineStyle, theme) };
  const { x = [], y = [] } = series.data;
  const points = () => x.map((value, i) => (drawable([geometry.x(value), geometry.y(y[i])]) ? [value, y[i]] : [NaN, NaN]));
  if (series.type === 'line') {
    const data = points();
    const lone = runs(data, drawable).filter(run => run.length === 1).flat();
    const line = { ...styled, data, lineStyle: { ...styled.lineStyle, type: dash(series.lineStyle.type), join: 'round' } };
    return lone.length ? [line, { type: 'scatter', data: lone, symbolSize: 4, itemStyle: styled.itemStyle }] : [line];
  }
  if (series.type === 'scatter') return [{ ...styled, data: points() }];
  const drawn = [{ ...custom(series.name, renderers[series.renderItem](styled, geometry), series.renderItem !== 'diagram'), itemStyle: styled.itemStyle }];
  if (series.renderItem === 'surface') drawn.push(custom(undefined, colourKey(series.data, geometry), false));
  if (series.renderItem === 'intervals') {
    const { shift } = lanes(series, geometry);
    drawn.push({ ...styled, type: 'scatter', data: points(), symbolOffset: series.data.horizontal ? [0, shift] : [shift, 0] });
  }
  return drawn;
}

// isMarked reports whether a point is the marked row or cluster, or a row of the marked cluster.
function isMarked(mark, name, unit) {
  if (!mark) return false;
  return unit === mark.unit ? name === mark.name : !unit && mark.members.has(name);
}

// annotations writes names beside the labelled points, and rings the marked ones.
function annotations(shown, geometry, marked) {
  const { box, theme } = geometry;
  const [shapes, taken] = [[], []];
  const name = (text, [x, y], gap, style) => {
    const width = textWidth(text, theme);
    const places = [[x + gap, y], [x - gap - width, y], [x - width / 2, y - gap - 6], [x - width / 2, y + gap + 6], [x + gap, y + 12], [x - gap - width, y + 12]];
    const covered = ([left, middle]) => points.filter(([px, py]) => px > left - 3 && px < left + width + 3 && Math.abs(py - middle) < 8).length;
    const [place] = places.filter(([left, middle]) => left >= box.left && left + width <= box.left + box.width + 12 && middle >= 6 && middle <= box.top + box.height - 4
      && taken.every(other => left > other.left + other.width + 2 || left + width + 2 < other.left || Math.abs(middle - other.middle) > 11))
      .sort((a, b) => covered(a) - covered(b));
    if (!place) return;
    taken.push({ left: place[0], middle: place[1], width });
    shapes.push(label(text, ...place, geometry, { align: 'left', stroke: theme('--paper'), lineWidth: 3, ...style }));
  };
  const named = shown.filter(series => series.data?.rows).map(series => ({ ...series.data, series, pixels: pixelsOf(series, geometry) }));
  const points = named.flatMap(({ pixels }) => pixels);
  const visible = pixel => pixel && inside(pixel, box);
  const found = named.flatMap(({ rows, pixels, unit }) => pixels.filter((pixel, i) => isMarked(marked, rows[i], unit) && visible(pixel)));
  for (const [cx, cy] of found) shapes.push({ type: 'circle', shape: { cx, cy, r: 7 }, style: { fill: null, stroke: theme('--marked'), lineWidth: 2 } });
  if (found.length) name(marked.label, found.at(-1), 11, { fontWeight: 'bold' });
  const written = new Set();
  for (const { rows, unit, pixels, series, labelled = [] } of named) {
    for (const i of labelled.filter(index => visible(pixels[index]) && rows[index] !== undefined && !(unit === marked?.unit && rows[index] === marked?.name))) {
      const key = `${rows[i]} ${pixels[i]}`;
      if (!written.has(key)) name(rows[i], pixels[i], 7);
      written.add(key);
      // The points of a dense cloud are faint, and a named one must not be.
      if (series.symbol === 'circle' && series.symbolSize < 6) {
        shapes.push({ type: 'circle', shape: { cx: pixels[i][0], cy: pixels[i][1], r: 3 }, style: { fill: theme(series.itemStyle.color) } });
      }
    }
  }
  return { series: custom(undefined, shapes, false), ringed: found.length };
}

function completeOption(source, { view, hidden, marked }, width, height, theme, inset = { top: 0, bottom: 0 }) {
  const geometry = geometryOf(source, view, width, height, theme, inset);
  const shown = source.series.filter(series => !hidden.has(series.name));
  const notes = annotations(shown, geometry, marked);
  const series = [...shown.flatMap(one => expand(one, geometry)), notes.series].map((one, i) => ({ ...one, z: 2 + i, silent: true, progressive: 0 }));
  const option = {
    animation: source.animation, textStyle: { fontFamily: theme('--sans') },
    grid: { ...geometry.box, outerBoundsMode: 'none' }, xAxis: geometry.xAxis, yAxis: geometry.yAxis, series,
  };
  return { option, geometry, shown, ringed: notes.ringed };
}
