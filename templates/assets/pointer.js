// Reading a chart by mouse, finger or keyboard: the nearest point, its tip, zooming and panning.

const reach = 24; // pixels within which a point answers

// targetsOf lists what can be pointed at, each with its pixel and a function that describes it.
function targetsOf({ shown, geometry }) {
  const [xAxis, yAxis] = geometry.axes;
  const line = (axis, value, fallback) => `${axis.name || fallback}: ${writeValue(axis, value)}`;
  const several = new Set(shown.map(series => series.name).filter(Boolean)).size > 1;
  return shown.flatMap(series => {
    const { x, y, z, low, high, rows, unit, title, horizontal, nodes } = series.data ?? {};
    if (nodes) return nodes.map(node => ({ at: [geometry.x(node.x), geometry.y(node.y)], describe: () => [node.name, node.latent ? 'latent' : 'observed'] }));
    if (z) {
      return z.flatMap((row, j) => row.flatMap((value, i) => (value === null ? [] : {
        at: [geometry.x(x[i]), geometry.y(y[j])], minor: true,
        describe: () => [`${title}: ${writeNumber(value, 4)}`, line(xAxis, x[i], 'x'), line(yAxis, y[j], 'y')],
      })));
    }
    return pixelsOf(series, geometry).map((at, i) => ({
      at, row: rows?.[i], unit, minor: series.type === 'line' && !rows,
      describe: () => [
        rows?.[i] === undefined ? series.name : `${unit ? `${unit} ` : ''}${rows[i]}${several && series.name ? ` · ${series.name}` : ''}`,
        line(xAxis, x[i], 'x'), line(yAxis, y[i], 'y'),
        ...(high ? [`Interval: ${[low?.[i], high[i]].map(end => writeValue(horizontal ? xAxis : yAxis, end ?? NaN)).join(' to ')}`] : []),
      ],
    }));
  }).filter(({ at }) => inside(at, geometry.box));
}

// nearest prefers a point to the curve or surface that passes by it.
function nearest(targets, [x, y]) {
  let [best, least] = [null, reach + 8];
  for (const target of targets) {
    const distance = Math.hypot(target.at[0] - x, target.at[1] - y) + (target.minor ? 8 : 0);
    if (distance <= least) [best, least] = [target, distance];
  }
  return best;
}

class Pointer {
  constructor(chart) {
    this.chart = chart;
    [this.tip, this.cursor, this.selection] = ['tip', 'cursor', 'selection'].map(name => Object.assign(element('div', name), { hidden: true }));
    this.tip.setAttribute('role', 'status');
    const { plot } = chart;
    plot.after(this.tip, this.cursor, this.selection);
    plot.addEventListener('pointerdown', event => this.press(event));
    plot.addEventListener('pointermove', event => this.move(event));
    plot.addEventListener('pointerup', event => this.release(event));
    plot.addEventListener('pointercancel', () => this.drop());
    plot.addEventListener('pointerleave', event => { if (event.pointerType === 'mouse') this.show(null); });
    plot.addEventListener('blur', () => this.show(null));
    plot.addEventListener('mousedown', event => { if (event.detail === 1) this.markBefore = mark; });
    plot.addEventListener('dblclick', () => { // its two clicks have marked and unmarked a point
      setMark(this.markBefore);
      chart.resetView();
    });
    plot.addEventListener('keydown', event => this.key(event));
  }

  get targets() {
    const { drawing } = this.chart;
    if (!drawing) return [];
    return drawing.targets ??= targetsOf(drawing);
  }

  pixel(event) {
    const { left, top } = this.chart.plot.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  show(target) {
    const { tip, cursor, chart: { plot } } = this;
    this.current = target;
    tip.hidden = cursor.hidden = !target;
    plot.classList.toggle('pointing', target?.row !== undefined);
    if (!target) return;
    const [heading, ...lines] = target.describe();
    tip.replaceChildren(element('b', '', heading), ...lines.map(text => element('span', '', text)));
    const [x, y] = target.at;
    Object.assign(cursor.style, { left: `${x}px`, top: `${y}px` });
    const left = x + 14 + tip.offsetWidth > plot.offsetWidth ? x - 14 - tip.offsetWidth : x + 14;
    Object.assign(tip.style, { left: `${Math.max(0, left)}px`, top: `${y > tip.offsetHeight + 10 ? y - tip.offsetHeight - 10 : y + 12}px` });
  }

  // follow keeps the current point through a redraw that leaves it in place.
  follow() {
    const { current } = this;
    this.show(current && this.targets.find(({ at, row }) => String(at) === String(current.at) && row === current.row));
  }

  press(event) {
    if (event.button !== 0) return;
    this.start = this.pixel(event);
    this.panFrom = this.chart.zoomed && !event.shiftKey ? this.chart.view : null;
    if (event.isTrusted) this.chart.plot.setPointerCapture(event.pointerId);
  }

  dragged(to) {
    return this.start && (this.panned || Math.hypot(to[0] - this.start[0], to[1] - this.start[1]) > 8);
  }

  move(event) {
    const at = this.pixel(event);
    if (!this.dragged(at)) return this.show(nearest(this.targets, at));
    this.show(null);
    if (this.panFrom) {
      this.panned = true;
      return this.chart.drag(this.panFrom, this.start, at);
    }
    const [[x0, y0], [x1, y1]] = [this.start, at];
    this.selection.hidden = false;
    Object.assign(this.selection.style, { left: `${Math.min(x0, x1)}px`, top: `${Math.min(y0, y1)}px`, width: `${Math.abs(x1 - x0)}px`, height: `${Math.abs(y1 - y0)}px` });
  }

  release(event) {
    const at = this.pixel(event);
    if (this.dragged(at) && !this.panFrom) this.chart.zoomToPixels(this.start, at);
    else if (this.start && !this.dragged(at)) this.choose(nearest(this.targets, at));
    this.drop();
  }

  drop() {
    [this.start, this.panned] = [null, false];
    this.selection.hidden = true;
  }

  choose(target) {
    this.show(target);
    if (target?.row !== undefined) toggleMark(this.chart, target.row, target.unit);
  }

  // step moves to the next point along an axis, or to its first or last.
  step(axis, by) {
    const major = this.targets.filter(target => !target.minor);
    const ordered = (major.length ? major : [...this.targets]).sort((a, b) => a.at[axis] - b.at[axis]);
    const here = ordered.indexOf(this.current);
    const to = here < 0 && Number.isFinite(by) ? (axis === 1 || by > 0 ? 0 : Infinity) : here + by;
    this.show(ordered[Math.max(0, Math.min(to, ordered.length - 1))]);
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { chart } = this;
    const arrow = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [1, -1], ArrowDown: [1, 1] }[event.key];
    const actions = {
      '+': () => chart.zoom(0.6, this.current?.at), '=': () => chart.zoom(0.6, this.current?.at), '-': () => chart.zoom(1 / 0.6), 0: () => chart.resetView(),
      Home: () => this.step(0, -Infinity), End: () => this.step(0, Infinity), Enter: () => this.choose(this.current), Escape: () => this.show(null),
    };
    if (arrow && event.shiftKey) chart.pan(...arrow);
    else if (arrow) this.step(...arrow);
    else if (Object.hasOwn(actions, event.key)) actions[event.key]();
    else return;
    event.preventDefault();
  }
}
