// Printing opens the folded parts, and lays each table out for the width of the paper.

const paperWidth = 670; // pixels between the margins of A4
const characterWidth = 6.8; // pixels, in a printed table's type

// columnGroups divides the columns after the first into runs that fit the paper beside it.
function columnGroups(table) {
  const widths = [...table.tHead.rows[0].cells].map((head, column) => {
    const longest = texts => Math.max(0, ...texts.map(text => text.length));
    const cells = [...table.tBodies[0].rows].map(row => row.cells[column]);
    const sign = cells.some(cell => cell?.querySelector('.verdict')) ? 3 : 0;
    const characters = Math.max(longest(head.textContent.split(' ')), Math.min(longest(cells.map(cell => cell?.textContent ?? '')) + sign, 30));
    return characterWidth * characters + 14;
  });
  const groups = [[]];
  let used = widths[0];
  for (let column = 1; column < widths.length; column++) {
    if (groups.at(-1).length && used + widths[column] > paperWidth) {
      groups.push([]);
      used = widths[0];
    }
    groups.at(-1).push(column);
    used += widths[column];
  }
  return groups;
}

// printedTables copies a table in as many parts as it needs, each with the first column. The headings are plain text,
// since a button is blank where a heading is repeated on a later page.
function printedTables(table) {
  const holder = element('div', 'printed');
  for (const group of columnGroups(table)) {
    const copy = holder.appendChild(table.cloneNode(true));
    for (const row of copy.rows) [...row.cells].forEach((cell, column) => { if (column && !group.includes(column)) cell.remove(); });
    for (const sorter of copy.querySelectorAll('button')) sorter.replaceWith(sorter.textContent);
  }
  return holder;
}

let unfolded = [];

function afterPrinting() {
  document.querySelectorAll('.printed').forEach(copy => copy.remove());
  unfolded.forEach(details => { details.open = false; });
  unfolded = [];
}

addEventListener('afterprint', afterPrinting);
addEventListener('beforeprint', () => {
  afterPrinting();
  unfolded = [...document.querySelectorAll('details:is(.more, .fold):not([open])')];
  unfolded.forEach(details => { details.open = true; });
  for (const table of document.querySelectorAll('.scroll > table')) {
    if (table.tHead && table.tBodies.length) table.parentElement.before(printedTables(table));
  }
});
