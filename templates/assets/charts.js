// The page's charts: each is drawn when it comes near the screen.

const markedRows = new Map(); // by scope
const marking = document.body.appendChild(Object.assign(element('div', 'marking'), { hidden: true }));
marking.setAttribute('role', 'status');

class Chart {
  constructor(figure) {
    this.figure = figure;
    this.plot = figure.querySelector('.plot');
    this.title = figure.querySelector('.title')?.textContent ?? '';
    this.wide = figure.classList.contains('wide');
    this.height = parseInt(this.plot.style.height, 10) || 290;
    this.hidden = new Set();
    this.stale = true;
    this.legend = element('div', 'legend');
    this.plot.after(this.legend);
    this.plot.tabIndex = 0;
    this.plot.setAttribute('role', 'application');
    this.plot.setAttribute('aria-roledescription', 'chart');
    this.plot.setAttribute('aria-label', `${this.title}. Arrow keys move between points, Enter marks a row, plus and minus zoom, 0 resets.`);
    this.plot.addEventListener('focus', () => this.refresh());
    const act = action => () => { this.load(); action(); };
    this.reset = Object.assign(button('Reset', 'Reset the zoom', () => { this.resetView(); this.plot.focus(); }), { hidden: true });
    addTools(figure, this.reset,
      button('+', 'Zoom in, or drag a box over the chart', act(() => this.zoom(0.6))), button('−', 'Zoom out', act(() => this.zoom(1 / 0.6))),
      button('PNG', 'Save this chart as PNG', act(() => saveChart(this, 'png'))), button('SVG', 'Save this chart as SVG', act(() => saveChart(this, 'svg'))));
  }

  get marked() { return markedRows.get(this.figure.dataset.scope); }

  load() {
    if (this.source) return;
    this.source = readOption(this.figure.querySelector('script').textContent);
    this.view = this.home = [this.source.xAxis[0], this.source.yAxis[0]].map(axis => [axis.min, axis.max]);
    this.pointer = new Pointer(this);
    for (const [name, group] of legendEntries(this.source)) {
      const entry = button(name, '', () => {
        if (!this.hidden.delete(name)) this.hidden.add(name);
        entry.setAttribute('aria-pressed', !this.hidden.has(name));
        this.draw();
      });
      entry.setAttribute('aria-pressed', true);
      entry.prepend(swatchElement(group));
      this.legend.append(entry);
    }
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.plot;
    if (!width) return;
    this.load();
    this.drawing = completeOption(this.source, this, width, height, themeOf(this.figure));
    this.instance ??= echarts.init(this.plot, null, { renderer: 'svg', width, height });
    if (width !== this.instance.getWidth()) {
      this.instance.clear();
      this.instance.resize({ width, height });
    }
    this.instance.setOption(this.drawing.option, { notMerge: true });
    this.pointer.follow();
    this.stale = false;
    this.reset.hidden = this.view === this.home;
    Object.assign(this.figure.dataset, { drawn: '', marked: this.drawing.ringed });
  }

  refresh() { if (this.stale) this.draw(); }

  invalidate() {
    this.stale = true;
    if (this.near) this.draw();
  }

  // setView takes, for each axis, the new ends as shares of the present view, and stays within the data.
  setView(shares) {
    const axes = [this.source.xAxis[0], this.source.yAxis[0]];
    const spans = shares.map((ends, k) => {
      const [now, whole] = [scaleOf(axes[k], this.view[k]), scaleOf(axes[k], this.home[k])];
      const [from, to] = ends.map(share => whole.share(now.value(share)));
      const length = Math.min(1, Math.max(to - from, 1e-4));
      const start = Math.max(0, Math.min(from, 1 - length));
      return { length, ends: [whole.value(start), whole.value(start + length)] };
    });
    this.view = spans.every(({ length }) => length > 0.999) ? this.home : spans.map(({ ends }) => ends);
    this.draw();
  }

  shares([x, y]) {
    const { box, axes } = this.drawing.geometry;
    const down = (y - box.top) / box.height;
    return [(x - box.left) / box.width, axes[1].inverse ? down : 1 - down];
  }

  zoom(factor, pixel) {
    this.setView((pixel ? this.shares(pixel) : [0.5, 0.5]).map(centre => [centre - factor / 2, centre + factor / 2]));
  }

  // A drag along one axis zooms that axis alone.
  zoomToPixels(from, to) {
    const [a, b] = [this.shares(from), this.shares(to)];
    this.setView([0, 1].map(k => (Math.abs(from[k] - to[k]) < 12 ? [0, 1] : [Math.min(a[k], b[k]), Math.max(a[k], b[k])])));
  }

  pan(axis, by) {
    const shift = (axis === 1 && !this.source.yAxis[0].inverse ? -by : by) / 4;
    this.setView([0, 1].map(k => (k === axis ? [shift, 1 + shift] : [0, 1])));
  }

  resetView() {
    this.view = this.home;
    this.draw();
  }
}

const charts = new Map([...document.querySelectorAll('figure.chart')].map(figure => [figure, new Chart(figure)]));

// markRow marks a row in all the charts of one model, or unmarks it.
function markRow({ figure: { dataset: { scope } } }, row) {
  const again = markedRows.get(scope) === row;
  setMark(again ? undefined : scope, row);
}

function setMark(scope, row) {
  const changed = new Set([...markedRows.keys(), scope]);
  markedRows.clear();
  marking.hidden = scope === undefined;
  if (scope !== undefined) {
    markedRows.set(scope, row);
    marking.replaceChildren(element('b', '', row), ' is marked in the plots that show it.', button('Clear', '', () => setMark()));
  }
  for (const chart of charts.values()) {
    if (changed.has(chart.figure.dataset.scope) && chart.source?.series.some(series => series.data?.rows)) chart.invalidate();
  }
}

const approach = new IntersectionObserver(entries => {
  for (const { target, isIntersecting } of entries) {
    const chart = charts.get(target);
    chart.near = isIntersecting;
    if (isIntersecting) setTimeout(() => chart.near && chart.refresh());
  }
}, { rootMargin: '400px 0px' });

const resizing = new ResizeObserver(entries => requestAnimationFrame(() => {
  for (const { target } of entries) {
    const chart = charts.get(target);
    if (chart.instance && chart.plot.clientWidth !== chart.instance.getWidth()) chart.invalidate();
  }
}));

for (const figure of charts.keys()) {
  approach.observe(figure);
  resizing.observe(figure);
}

darkScheme.addEventListener('change', () => charts.forEach(chart => chart.invalidate()));
addEventListener('keydown', event => { if (event.key === 'Escape') setMark(); });

const removePrintedCopies = () => document.querySelectorAll('.printed').forEach(copy => copy.remove());
addEventListener('afterprint', removePrintedCopies);
addEventListener('beforeprint', () => {
  removePrintedCopies();
  for (const chart of charts.values()) {
    chart.load();
    addPrintedCopy(chart);
  }
});

// For tools that take a picture of the whole page.
window.gofreport = { drawAll: () => charts.forEach(chart => chart.refresh()) };
