// The page's charts: each is drawn when it comes near the screen.

let mark; // the marked row or cluster, and the scope whose charts show it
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
    this.plot.setAttribute('aria-label', `${this.title}. Arrow keys move between points, Enter marks a row, plus and minus zoom, Shift and an arrow key pans, 0 resets.`);
    this.plot.addEventListener('focus', () => this.refresh());
    const act = action => () => { this.load(); action(); };
    this.reset = Object.assign(button('Reset', 'Reset the zoom. While zoomed, drag to pan', () => { this.resetView(); this.plot.focus(); }), { hidden: true });
    addTools(figure, this.reset,
      button('+', 'Zoom in, or drag a box over the chart', act(() => this.zoom(0.6))), button('−', 'Zoom out', act(() => this.zoom(1 / 0.6))),
      button('PNG', 'Save this chart as PNG', act(() => saveChart(this, 'png'))), button('SVG', 'Save this chart as SVG', act(() => saveChart(this, 'svg'))));
  }

  get marked() { return mark?.scope === this.figure.dataset.scope ? mark : undefined; }

  get zoomed() { return this.view !== this.home; }

  load() {
    if (this.source) return;
    this.source = readOption(this.figure.querySelector('script').textContent);
    this.view = this.home = [this.source.xAxis[0], this.source.yAxis[0]].map(axis => [axis.min, axis.max]);
    this.leastWidth = diagramWidth(this.source, themeOf(this.figure));
    if (this.leastWidth) {
      this.plot.style.minWidth = `${this.leastWidth}px`;
      this.plot.parentElement.classList.add('scroll');
    }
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
    if (!this.plot.clientWidth) return;
    this.load();
    const { clientWidth: width, clientHeight: height } = this.plot;
    this.drawing = completeOption(this.source, this, width, height, themeOf(this.figure));
    this.instance ??= echarts.init(this.plot, null, { renderer: 'svg', width, height });
    if (width !== this.instance.getWidth()) {
      this.instance.clear();
      this.instance.resize({ width, height });
    }
    this.instance.setOption(this.drawing.option, { notMerge: true });
    this.pointer.follow();
    this.stale = false;
    this.reset.hidden = !this.zoomed;
    this.plot.classList.toggle('zoomed', this.zoomed);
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

  // focus is the pixel to zoom in on: a marked point, or else the point nearest the median of those in view.
  get focus() {
    this.refresh();
    const all = this.pointer.targets;
    const points = [all.filter(({ row, unit }) => row !== undefined && isMarked(this.marked, row, unit)), all.filter(({ minor }) => !minor), all].find(some => some.length);
    if (!points) return undefined;
    const middle = [0, 1].map(k => points.map(({ at }) => at[k]).sort((a, b) => a - b)[points.length >> 1]);
    const distance = ({ at }) => Math.hypot(at[0] - middle[0], at[1] - middle[1]);
    return points.reduce((best, point) => (distance(point) < distance(best) ? point : best)).at;
  }

  zoom(factor, pixel = factor < 1 ? this.focus : undefined) {
    this.setView((pixel ? this.shares(pixel) : [0.5, 0.5]).map(centre => [centre - factor / 2, centre + factor / 2]));
  }

  // drag moves a view so that the point that was under one pixel is under another.
  drag(view, from, to) {
    const [a, b] = [this.shares(from), this.shares(to)];
    this.view = view;
    this.setView([0, 1].map(k => [a[k] - b[k], 1 + a[k] - b[k]]));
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

// rowsOf lists the plotted rows of a model's cluster.
function rowsOf(scope, unit, cluster) {
  const groupings = JSON.parse(document.getElementById(scope)?.querySelector('.groupings')?.textContent ?? '[]');
  const rows = groupings.find(({ name }) => name === unit)?.rows ?? {};
  return Object.hasOwn(rows, cluster) ? rows[cluster] : [];
}

// toggleMark marks a row, or a cluster with its rows, in all the charts of one model, or unmarks it.
function toggleMark({ figure: { dataset: { scope } } }, name, unit) {
  if (mark?.scope === scope && mark.name === name && mark.unit === unit) return setMark();
  setMark({ scope, name, unit, label: unit ? `${unit} ${name}` : name, members: new Set(unit ? rowsOf(scope, unit, name) : []) });
}

function setMark(next) {
  const changed = [mark?.scope, next?.scope];
  mark = next;
  marking.hidden = !mark;
  if (mark) {
    const what = mark.unit ? ' and its rows are marked in the plots that show them.' : ' is marked in the plots that show it.';
    marking.replaceChildren(element('b', '', mark.label), what, button('Clear', '', () => setMark()));
  }
  for (const chart of charts.values()) {
    if (changed.includes(chart.figure.dataset.scope) && chart.source?.series.some(series => series.data?.rows)) chart.invalidate();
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

addEventListener('beforeprint', () => {
  for (const chart of charts.values()) {
    chart.load();
    addPrintedCopy(chart);
  }
});

// For tools that take a picture of the whole page. It draws the charts of folded checks too.
window.gofreport = { drawAll: () => charts.forEach(chart => chart.refresh()) };
