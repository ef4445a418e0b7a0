// Sorting and downloading tables.

const verdictOrder = ['skipped', 'info', 'pass', 'warn', 'fail', 'error'];

// sortKey is a number, a text, or null for an empty cell.
function sortKey(cell) {
  const { value } = cell.dataset;
  if (value !== undefined) return value === '' ? null : Number(value);
  const verdict = cell.querySelector('.verdict');
  return verdict ? verdictOrder.findIndex(name => verdict.classList.contains(name)) : cell.textContent || null;
}

function compareKeys(a, b) {
  const difference = Number(a) - Number(b);
  return Number.isNaN(difference) ? String(a).localeCompare(String(b), 'en', { numeric: true }) : difference;
}

// sortBy goes from rising to falling to the first order. Empty cells stay last.
function sortBy(table, head, original) {
  const order = { ascending: 'descending', descending: null }[head.getAttribute('aria-sort')];
  const next = order === undefined ? 'ascending' : order;
  table.querySelector('[aria-sort]')?.removeAttribute('aria-sort');
  const keyed = original.map(row => ({ row, key: sortKey(row.cells[head.cellIndex]) }));
  if (next) {
    head.setAttribute('aria-sort', next);
    const sign = next === 'ascending' ? 1 : -1;
    keyed.sort((a, b) => (a.key === null || b.key === null ? (a.key === null) - (b.key === null) : sign * compareKeys(a.key, b.key)));
  }
  table.tBodies[0].append(...keyed.map(({ row }) => row));
}

// csvCell puts an apostrophe before a text that a spreadsheet would run as a formula.
function csvCell(cell) {
  if (cell.dataset.value !== undefined) return cell.dataset.value;
  let text = cell.textContent;
  if (/^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) && !/^-?\d+(\.\d+)?$/.test(text)) text = `'${text}`;
  return `"${text.replaceAll('"', '""')}"`;
}

function downloadTable(figure, table) {
  const lines = [...table.rows].map(row => [...row.cells].map(csvCell).join(','));
  download(`${figure.id}.csv`, new Blob(['\ufeff', lines.join('\r\n'), '\r\n'], { type: 'text/csv' }));
}

for (const figure of document.querySelectorAll('figure.table')) {
  const table = figure.querySelector('table');
  if (!table?.tHead || !table.tBodies.length) continue;
  const original = [...table.tBodies[0].rows];
  const heads = [...table.tHead.rows[0].cells];
  addTools(figure, button('CSV', 'Download this table as CSV', () => downloadTable(figure, table)));
  if (original.length < 2) continue;
  for (const head of heads.filter(cell => cell.textContent)) {
    const sorter = button(head.textContent, '', () => sortBy(table, head, original));
    sorter.title = 'Sort by this column';
    head.replaceChildren(sorter);
  }
}
