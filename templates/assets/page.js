// What the tables and charts share, and the contents list.

document.documentElement.classList.add('scripted');

// element never parses its text, so a user's markup stays text.
function element(tag, className = '', text = '') {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function button(text, label, action) {
  const made = Object.assign(element('button', '', text), { type: 'button', onclick: action });
  if (label) {
    made.title = label;
    made.setAttribute('aria-label', label);
  }
  return made;
}

function addTools(figure, ...buttons) {
  const tools = element('div', 'tools');
  tools.append(...buttons);
  figure.querySelector('figcaption')?.append(tools);
}

function download(name, blob) {
  const link = Object.assign(element('a'), { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function followContents(nav) {
  const list = nav.querySelector('details');
  const narrow = matchMedia('screen and (max-width: 1000px)');
  const fit = () => { if (list) list.open = !narrow.matches; };
  fit();
  narrow.addEventListener('change', fit);
  nav.addEventListener('click', event => { if (event.target.closest('a')) fit(); });

  const links = [...nav.querySelectorAll('a[href^="#"]')].filter(link => document.getElementById(link.hash.slice(1)));
  const show = () => {
    const current = links.findLast(link => document.getElementById(link.hash.slice(1)).getBoundingClientRect().top < 120) ?? links[0];
    if (!current || current.hasAttribute('aria-current')) return;
    nav.querySelector('[aria-current]')?.removeAttribute('aria-current');
    current.setAttribute('aria-current', 'location');
    const { top, bottom } = current.getBoundingClientRect();
    if (!narrow.matches && (top < 0 || bottom > innerHeight)) nav.scrollTop += top - innerHeight / 2;
  };
  addEventListener('scroll', show, { passive: true });
  requestAnimationFrame(show);
}

document.querySelectorAll('nav').forEach(followContents);

// A link to a folded check, or to anything inside a fold, opens it.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  for (let fold = target.querySelector(':scope > .fold') ?? target.closest('details'); fold; fold = fold.parentElement.closest('details')) fold.open = true;
}

reveal(location.hash);
addEventListener('hashchange', () => reveal(location.hash));
addEventListener('click', event => reveal(event.target.closest?.('a[href^="#"]')?.hash ?? ''));
