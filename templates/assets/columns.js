// Reads the columns and paths that package chart has packed.

const packedDigits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const packedGap = 4095;

function unpackPaths({ low, step, lines }, log) {
  return lines.map(line => Array.from({ length: line.length / 2 }, (_, i) => {
    const code = 64 * packedDigits.indexOf(line[2 * i]) + packedDigits.indexOf(line[2 * i + 1]);
    if (code === packedGap) return null;
    return log ? Math.exp(low + code * step) : low + code * step;
  }));
}

function unpackIntegers(text) {
  const integers = [];
  let [code, unit] = [0, 1];
  for (const character of text) {
    const digit = packedDigits.indexOf(character);
    code += unit * (digit % 32);
    unit *= 32;
    if (digit >= 32) continue;
    integers.push(code % 2 ? -(code + 1) / 2 : code / 2);
    [code, unit] = [0, 1];
  }
  return integers;
}

function unpackColumn(column) {
  if (column?.steps) {
    let id = 0;
    return unpackIntegers(column.steps).map(step => String(id += step));
  }
  if (!column?.numbers) return column;
  return unpackIntegers(column.numbers).map(code => {
    const mantissa = Math.floor(code / 16);
    return code === 15 ? null : Number(`${mantissa}e${code - 16 * mantissa + column.least}`);
  });
}

function readOption(text) {
  const option = JSON.parse(text);
  option.series ??= [];
  for (const { data } of option.series) {
    for (const key of Object.keys(data ?? {})) data[key] = unpackColumn(data[key]);
  }
  return option;
}
