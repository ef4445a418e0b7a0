// Ticks and labels of linear, log, date and category axes.

const dayMilliseconds = 864e5;

function writeNumber(value, digits = 6) {
  if (!Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  let text;
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) text = Number(value.toPrecision(digits)).toExponential().replace('+', '');
  else text = value.toLocaleString('en-US', { useGrouping: size >= 1e4, maximumSignificantDigits: Math.max(digits, Math.ceil(Math.log10(size + 1))) });
  return text.replace(/^-0$/, '0').replaceAll('-', '−');
}

function writeDate(days) {
  const date = new Date(Math.round(days) * dayMilliseconds);
  return Number.isNaN(date.getTime()) ? '–' : date.toISOString().slice(0, 10);
}

function writeValue(axis, value) {
  if (axis.type === 'category') return axis.data[Math.round(value)] ?? '';
  return axis.type === 'time' ? writeDate(value) : writeNumber(value);
}

function roundStep(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * [1, 2, 5, 10].find(factor => span / (power * factor) <= count * 1.3);
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  const length = Math.min(Math.floor(high / step) - first + 1, 1000);
  return Array.from({ length: length || 0 }, (_, i) => Number(((first + i) * step).toPrecision(14)));
}

// linearTicks writes all its labels with the same decimals.
function linearTicks(low, high, step) {
  const size = Math.max(-low, high);
  const decimals = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
  const plain = size >= 1e-4 && size < 1e10 && decimals <= 20;
  const style = { useGrouping: size >= 1e4, minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const write = value => (plain && value !== 0 ? value.toLocaleString('en-US', style).replace('-', '−') : writeNumber(value, 12));
  return { values: multiples(low, high, step), write };
}

function logTicks(low, high, count) {
  const [from, to] = [Math.log10(low), Math.log10(high)];
  if (to - from < 0.8) return multiples(low, high, roundStep(high - low, count));
  const factors = [[1, 2, 5], [1, 3]].find(set => set.length * (to - from) <= count * 1.3) ?? [1];
  return multiples(Math.floor(from), to, Math.ceil((to - from) / (count * 1.3)))
    .flatMap(power => factors.map(factor => Number(`${factor}e${power}`)))
    .filter(value => value >= low && value <= high);
}

function dateTicks(low, high, count) {
  const span = high - low;
  if (span / count < 20) return { values: multiples(low, high, [1, 2, 7, 14, 28].find(days => span / days <= count * 0.8) ?? 28), write: writeDate };
  const months = [1, 2, 3, 6, 12].find(step => span / 30.4 / step <= count) ?? 12 * Math.max(1, roundStep(span / 365, count));
  const month = days => { const date = new Date(days * dayMilliseconds); return 12 * date.getUTCFullYear() + date.getUTCMonth(); };
  const values = multiples(month(low), month(high), months).map(m => Date.UTC(Math.floor(m / 12), m % 12) / dayMilliseconds);
  return { values: values.filter(value => value >= low), write: days => writeDate(days).slice(0, months < 12 ? 7 : 4) };
}

// ticks returns about count positions from low to high, and how to write one.
function ticks(axis, low, high, count) {
  switch (axis.type) {
    case 'category':
      return {
        values: multiples(Math.max(low, 0), Math.min(high, axis.data.length - 1), Math.max(1, Math.ceil((high - low) / count))),
        write: value => writeValue(axis, value),
      };
    case 'time': return dateTicks(low, high, count);
    case 'log': return { values: logTicks(low, high, count), write: value => writeNumber(value, 12) };
    default: return linearTicks(low, high, Math.max(roundStep(high - low, count), high - low > 2 ? axis.minInterval ?? 0 : 0));
  }
}

// scaleOf maps an axis's values to shares of its length, and back.
function scaleOf(axis, [low, high]) {
  const [to, from] = axis.type === 'log' ? [Math.log, Math.exp] : [value => value, value => value];
  const [start, span] = [to(low), to(high) - to(low)];
  return { share: value => (to(value) - start) / span, value: share => from(start + share * span) };
}

// layOutAxis returns an axis as ECharts takes it, and the room that its labels and title need.
function layOutAxis(axis, [low, high], { length, breadth, vertical, theme, ruled }) {
  const named = axis.type === 'category';
  const spacing = vertical ? (named ? 14 : 48) : (named ? 22 : 80);
  const measure = ({ values, write }) => Math.max(0, ...values.map(value => textWidth(write(value), theme)));
  let marks = ticks(axis, low, high, Math.max(2, length / spacing));
  const cell = () => length / Math.max(1, marks.values.length);
  if (!vertical && !named && measure(marks) + 12 > cell()) marks = ticks(axis, low, high, Math.max(1.5, length / (1.4 * measure(marks) + 20)));
  const slanted = !vertical && named && measure(marks) + 6 > cell();
  if (named && (vertical || slanted)) {
    const [{ write }, lines] = [marks, cell() >= (vertical ? 23 : 40) ? 2 : 1];
    marks = { ...marks, write: value => wrap(write(value), vertical ? 0.38 * breadth : 130, lines, theme) };
  }
  const widest = measure(marks);
  const name = axis.name && wrap(axis.name, length + 20, 3, theme, 12);
  const depth = vertical ? widest : slanted ? 0.64 * widest + 10 : 12;
  const line = { lineStyle: { color: theme('--muted') } };
  const customValues = marks.values;
  return {
    room: depth + (name ? 18 + 14 * lineCount(name) : 14),
    overhang: slanted ? 0.77 * Math.min(widest, textWidth(marks.write(customValues[0]), theme)) - cell() / 2 : 0,
    option: {
      show: axis.show, inverse: axis.inverse, type: axis.type === 'log' ? 'log' : 'value', min: low, max: high,
      name, nameLocation: axis.nameLocation, nameGap: depth + 16, nameMoveOverlap: false,
      nameTextStyle: { color: theme('--ink'), fontSize: 12, lineHeight: 14 },
      axisLine: { show: true, onZero: false, ...line },
      axisTick: { show: true, length: 4, customValues, ...line },
      splitLine: { show: ruled, customValues, lineStyle: { color: theme('--grid') } },
      axisLabel: {
        color: theme('--muted'), fontSize: 11, customValues, formatter: marks.write, rotate: slanted ? 40 : 0,
        showMinLabel: true, showMaxLabel: true, lineHeight: 11,
      },
    },
  };
}
