// The marks that ECharts lacks. Each takes a series and the chart's geometry, and returns shapes.

const drawable = point => point.every(Number.isFinite);

// runs splits a list at the items that fail a test.
function runs(items, test) {
  const found = [[]];
  for (const item of items) {
    if (test(item)) found.at(-1).push(item);
    else if (found.at(-1).length) found.push([]);
  }
  return found.filter(run => run.length);
}

function dash(type) {
  return /^\d/.test(type) ? type.split(' ').map(Number) : type;
}

// spacing is the least distance in pixels between two positions of bars or whiskers.
function spacing({ x, y, horizontal }, geometry) {
  const axis = geometry.axes[horizontal ? 1 : 0];
  const toPixel = horizontal ? geometry.y : geometry.x;
  if (axis.type === 'category') return Math.abs(toPixel(1) - toPixel(0));
  const pixels = [...new Set(x.map(toPixel))].filter(Number.isFinite).sort((a, b) => a - b);
  return pixels.length > 1 ? pixels.slice(1).reduce((least, pixel, i) => Math.min(least, pixel - pixels[i]), Infinity) : 60;
}

// lanes returns the width of a series' bars or whiskers, and their shift from their position.
function lanes(series, geometry) {
  const { slot = 0, slots = 1 } = series.data;
  if (series.renderItem !== 'bars' && slots < 2) return { width: 0, shift: 0 };
  const width = Math.min(0.84 * spacing(series.data, geometry) / slots, series.renderItem === 'bars' ? 70 : 12);
  return { width, shift: (slot - (slots - 1) / 2) * width };
}

// spans calls draw with each item's position across, and a function from a value to its place along.
function spans(series, geometry, draw) {
  const { x, y = [], horizontal } = series.data;
  const { width, shift } = lanes(series, geometry);
  return x.flatMap((_, i) => {
    const across = shift + (horizontal ? geometry.y(y[i]) : geometry.x(x[i]));
    const at = (value, side = 0) => (horizontal ? [geometry.x(value, true), across + side] : [across + side, geometry.y(value, true)]);
    return draw(i, at, width, horizontal ? x[i] : y[i]) ?? [];
  });
}

// edges returns the bounds of cells around their centres.
function edges(centres) {
  if (centres.length < 2) return [centres[0] - 8, centres[0] + 8];
  const inner = centres.slice(1).map((centre, i) => (centre + centres[i]) / 2);
  return [2 * centres[0] - inner[0], ...inner, 2 * centres.at(-1) - inner.at(-1)];
}

const renderers = {
  band({ data: { x, low = [], high = [] }, itemStyle }, geometry) {
    const rungs = x.map((value, i) => [geometry.x(value), geometry.y(low[i], true), geometry.y(high[i], true)]);
    return runs(rungs, drawable).map(run => ({
      type: 'polygon',
      shape: { points: [...run.map(([at, , top]) => [at, top]), ...run.reverse().map(([at, bottom]) => [at, bottom])] },
      style: { fill: itemStyle.color, opacity: itemStyle.opacity },
    }));
  },

  paths({ data: { x, paths }, step, lineStyle }, geometry) {
    const across = x.map(value => geometry.x(value));
    return unpackPaths(paths, geometry.axes[1].type === 'log')
      .flatMap(path => runs(path.map((value, i) => [across[i], geometry.y(value)]), drawable))
      .map(run => ({
        type: 'polyline',
        shape: { points: step ? run.flatMap((point, i) => (i ? [[point[0], run[i - 1][1]], point] : [point])) : run },
        style: { fill: null, stroke: lineStyle.color, lineWidth: lineStyle.width, opacity: lineStyle.opacity, lineJoin: 'round' },
      }));
  },

  bars(series, geometry) {
    return spans(series, geometry, (i, at, width, value) => {
      const [base, half] = [series.data.low?.[i] ?? 0, Math.max(width, 1) / 2];
      const points = [at(base, -half), at(value, -half), at(value, half), at(base, half)];
      if (!points.every(drawable)) return null;
      return { type: 'polygon', shape: { points }, style: { fill: series.itemStyle.color, opacity: series.itemStyle.opacity } };
    });
  },

  intervals(series, geometry) {
    const { x, low = [], high = [] } = series.data;
    const crowded = x.length > 60;
    return spans(series, geometry, (i, at, _, value) => {
      const points = [at(low[i] ?? value), at(high[i] ?? value)];
      if (!points.every(drawable)) return null;
      return { type: 'polyline', shape: { points }, style: { stroke: series.itemStyle.color, lineWidth: crowded ? 0.8 : 1.5, opacity: crowded ? 0.45 : 0.9 } };
    });
  },

  surface({ data: { x, y, z, range: [low, high] } }, geometry) {
    const bounds = (centres, toPixel, axis) => (axis.type === 'category' && centres.length === 1
      ? [toPixel(centres[0] - 0.5), toPixel(centres[0] + 0.5)] : edges(centres.map(value => toPixel(value)))).map(Math.round);
    const [across, up] = [bounds(x, geometry.x, geometry.axes[0]), bounds(y, geometry.y, geometry.axes[1])];
    const written = geometry.axes.every(axis => axis.type === 'category') && Math.abs(across[1] - across[0]) >= 32 && Math.abs(up[1] - up[0]) >= 16;
    const decimals = Math.min(20, Math.max(0, 1 - Math.floor(Math.log10(Math.max(-low, high) || 1))));
    return (z ?? []).flatMap((row, j) => row.flatMap((value, i) => {
      const shape = { x: across[i], y: up[j], width: across[i + 1] - across[i], height: up[j + 1] - up[j] };
      if (value === null || !drawable(Object.values(shape))) return [];
      const fill = echarts.color.lerp(high > low ? (value - low) / (high - low) : 0.5, geometry.ramp);
      const cell = { type: 'rect', shape, style: { fill } };
      if (!written) return cell;
      const text = value.toFixed(decimals).replace(/^-(?=[0.]*$)/, '').replace('-', '−');
      return [cell, label(text, shape.x + shape.width / 2, shape.y + shape.height / 2, geometry, { fill: echarts.color.lum(fill, 0) > 0.5 ? '#111' : '#fff', fontSize: 10 })];
    }));
  },

  diagram: (series, geometry) => drawDiagram(series.data, geometry),
};

function label(text, x, y, { theme }, style) {
  return { type: 'text', z2: 2, style: { text, x, y, align: 'center', verticalAlign: 'middle', fontFamily: theme('--sans'), fontSize: 11, fill: theme('--ink'), ...style } };
}

// colourKey is the scale beside a surface.
function colourKey({ title, range: [low, high] }, geometry) {
  const { left, top, width, height } = geometry.box;
  const x = left + width + 10;
  const colorStops = geometry.ramp.map((color, i) => ({ color, offset: i / (geometry.ramp.length - 1) }));
  const values = high > low ? multiples(low, high, roundStep(high - low, 4)) : [low];
  return [
    { type: 'rect', shape: { x, y: top, width: 10, height }, style: { fill: { type: 'linear', x: 0, y: 1, x2: 0, y2: 0, colorStops } } },
    ...values.map(value => label(writeNumber(value), x + 14, top + height * (high > low ? (high - value) / (high - low) : 0.5), geometry,
      { align: 'left', fill: geometry.theme('--muted') })),
    { ...label(title, 0, 0, geometry, { fontSize: 12, width: height, overflow: 'truncate' }), x: x + 62, y: top + height / 2, rotation: -Math.PI / 2 },
  ];
}
