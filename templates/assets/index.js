// The index's filters. A spec stays where one of its models has all that is picked. One that could not be run always
// stays, since its labels are not known.

const filters = document.querySelector('.filters');
const entries = [...document.querySelectorAll('.findings > li')];

function applyFilters() {
  const picked = [...filters.querySelectorAll('select')].filter(select => select.value);
  for (const entry of entries) {
    const models = JSON.parse(entry.dataset.models ?? 'null');
    const matches = labels => picked.every(({ name, value }) => labels.some(({ Kind, Value }) => Kind === name && Value === value));
    entry.hidden = Boolean(models) && !models.some(matches);
  }
  filters.querySelector('[role="status"]').textContent = picked.length ? `Shows ${entries.filter(entry => !entry.hidden).length} of ${entries.length}.` : '';
}

if (filters) {
  filters.hidden = false;
  filters.addEventListener('change', applyFilters);
  addEventListener('pageshow', applyFilters);
}
