// Measuring text, and fitting it to a width.

const ruler = document.createElement('canvas').getContext('2d');

function textWidth(text, theme, size = 11) {
  ruler.font = `${size}px ${theme('--sans')}`;
  return Math.max(...text.split('\n').map(line => ruler.measureText(line).width));
}

// shorten drops the middle of a text, since names that are alike usually differ at an end.
function shorten(text, width, theme, size) {
  const letters = [...text];
  let short = text;
  for (let kept = Math.min(letters.length - 1, 200); kept > 1 && textWidth(short, theme, size) > width; kept--) {
    short = `${letters.slice(0, Math.ceil(kept / 2)).join('')}…${letters.slice(-Math.floor(kept / 2)).join('')}`;
  }
  return short;
}

// wrap breaks a text into lines, after spaces and punctuation where it can. The last line allowed is shortened.
function wrap(text, width, most, theme, size = 11) {
  const fits = line => textWidth(line.trim(), theme, size) <= width;
  if (fits(text)) return text;
  const pieces = text.split(/(?<=[\s_.:,/-])/).flatMap(piece => (fits(piece) ? piece : [...piece]));
  const lines = [''];
  for (const piece of pieces) {
    if (lines.at(-1) && lines.length < most && !fits(lines.at(-1) + piece)) lines.push('');
    lines[lines.length - 1] += piece;
  }
  return lines.map(line => shorten(line.trim(), width, theme, size)).join('\n');
}

const lineCount = text => text.split('\n').length;
