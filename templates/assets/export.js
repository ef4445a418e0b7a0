// Legends, and copies of a chart for a file or for paper. A copy always has the light colours.

const mostLegendEntries = 24;
const darkScheme = matchMedia('screen and (prefers-color-scheme: dark)');
const lightProbe = document.body.appendChild(Object.assign(element('div', 'light'), { hidden: true }));
const lightTheme = () => themeOf(darkScheme.matches ? lightProbe : document.documentElement);

function svgElement(tag, attributes) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// legendEntries has the series of each name, the front one first. One name needs no legend.
function legendEntries(source) {
  const entries = new Map();
  for (const series of source.series.filter(({ name }) => name)) entries.set(series.name, [...entries.get(series.name) ?? [], series]);
  return entries.size > 1 && entries.size <= mostLegendEntries ? [...entries] : [];
}

const symbolPaths = {
  circle: 'M5 1a4 4 0 1 0 .01 0Z', triangle: 'M5 0L10 10H0Z', rect: 'M1 1H9V9H1Z', diamond: 'M5 0L10 5L5 10L0 5Z',
};

// swatch returns a series' sample as a path in a box of 22 by 10, from x = −6.
function swatch({ symbol, lineStyle, itemStyle }) {
  if (lineStyle) return { path: 'M-6 5H16', stroke: lineStyle.color, width: Math.max(lineStyle.width, 1), dashes: lineStyle.type === 'solid' ? '' : lineStyle.type };
  if (symbol) return { path: symbolPaths[symbol] ?? symbol.replace('path://', ''), fill: itemStyle.color, opacity: 1 };
  return { path: 'M-4 0H14V10H-4Z', fill: itemStyle.color, opacity: itemStyle.opacity + 0.1 };
}

function swatchElement(group) {
  const svg = svgElement('svg', { viewBox: '-6 -1 22 12', 'aria-hidden': true });
  for (const { path, fill, stroke, width, dashes, opacity } of group.slice(0, 3).map(swatch)) {
    const style = fill ? `fill: var(${fill}); opacity: ${opacity}` : `stroke: var(${stroke}); stroke-width: ${width}; stroke-dasharray: ${dashes || 'none'}`;
    svg.append(svgElement('path', { d: path, style }));
  }
  return svg;
}

// legendShapes lays a legend out in rows from y = 0, for a copy that must stand alone.
function legendShapes(entries, width, theme) {
  let [x, y] = [16, 0];
  const shapes = entries.flatMap(([name, group]) => {
    const length = textWidth(name, theme) + 44;
    if (x > 16 && x + length > width) [x, y] = [16, y + 18];
    const samples = group.slice(0, 3).map(swatch).map(({ path, fill, stroke, width: lineWidth, dashes, opacity }) => ({
      type: 'path', x: x + 6, y, shape: { pathData: path },
      style: fill ? { fill: theme(fill), opacity } : { fill: null, stroke: theme(stroke), lineWidth, lineDash: dashes ? dash(dashes) : null },
    }));
    const text = label(name, x + 27, y + 5, { theme }, { align: 'left' });
    x += length;
    return [...samples, text];
  });
  return { shapes, height: entries.length ? y + 22 : 0 };
}

// withCopy draws a chart off the page, and returns what use makes of it.
function withCopy(chart, { width, height, renderer, title }, use) {
  const theme = lightTheme();
  const legend = legendShapes(title ? legendEntries(chart.source).filter(([name]) => !chart.hidden.has(name)) : [], width, theme);
  const lines = title && wrap(title, (width - 32) / 1.1, 3, theme, 14); // bold is a tenth wider
  const inset = { top: title ? 13 + 17 * lineCount(lines) : 0, bottom: legend.height };
  const tall = height + inset.top + inset.bottom;
  const { option } = completeOption(chart.source, chart, width, tall, theme, inset);
  if (title) {
    option.backgroundColor = theme('--paper');
    const heading = label(lines, 16, 10, { theme }, { align: 'left', verticalAlign: 'top', fontSize: 14, lineHeight: 17, fontWeight: 'bold' });
    option.series.push(custom(undefined, [heading, { type: 'group', y: tall - legend.height + 2, children: legend.shapes }], false));
  }
  const holder = element('div');
  const copy = echarts.init(holder, null, { renderer, width, height: tall, devicePixelRatio: 3 });
  try {
    copy.setOption(option);
    copy.getZr().flush();
    if (renderer === 'canvas') return use(holder.querySelector('canvas'));
    const svg = holder.querySelector('svg').cloneNode(true);
    svg.removeAttribute('style');
    svg.setAttribute('viewBox', `0 0 ${width} ${tall}`);
    return use(svg);
  } finally {
    copy.dispose();
  }
}

function saveChart(chart, format) {
  const { model } = chart.figure.dataset;
  const title = model ? `Model ${model}: ${chart.title}` : chart.title || ' ';
  const size = { width: Math.max(chart.wide ? 900 : 640, chart.leastWidth), height: Math.max(chart.height, 380), title };
  const name = `${chart.figure.id}.${format}`;
  if (format === 'png') withCopy(chart, { ...size, renderer: 'canvas' }, canvas => canvas.toBlob(blob => download(name, blob)));
  else withCopy(chart, { ...size, renderer: 'svg' }, svg => download(name, new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' })));
}

function addPrintedCopy(chart) {
  const printed = element('div', 'printed');
  const width = Math.max(chart.wide ? 820 : chart.figure.matches(':only-child') ? 560 : 400, chart.leastWidth);
  printed.append(withCopy(chart, { width, height: Math.round(chart.height * 0.9), renderer: 'svg' }, svg => svg));
  chart.plot.after(printed);
}
