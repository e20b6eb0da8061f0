// Long lists, a page at a time.

/** @typedef {{total: number, page: number, pages: number, skipped: number, items: Array}} Paged */

// A page of the source is a whole number of these, so that the rows on show are all that the pager counts.
const ROWS_ON_SHOW = 10;

/**
 * @param {Paged} first
 * @param {(page: number) => Promise<Paged>} load
 * @param {(items: Array) => Node} render
 * @returns {HTMLElement}
 */
function pagedList(first, load, render) {
  const {total} = first, perPage = first.items.length, lastStart = Math.floor((total - 1) / ROWS_ON_SHOW) * ROWS_ON_SHOW;
  let held = first, start = 0;
  const turn = (name, to) => html('button', {
    class: 'link', 'data-turn': name, disabled: to < 0 || to > lastStart || to === start,
    click: async () => {
      try {
        const page = Math.floor(to / perPage) + 1;
        if (page !== held.page) held = await load(page);
        show(to);
        box.querySelector(`[data-turn=${name}]`).focus({preventScroll: true});
      } catch (error) {
        fill(box.querySelector('.pager span'), sentence(error.message));
      }
    },
  }, name);
  const show = from => {
    start = from;
    const items = held.items.slice(start - held.skipped, start - held.skipped + ROWS_ON_SHOW);
    fill(box, items.length > 0 && render(items), total > ROWS_ON_SHOW && html('div', {class: 'pager'},
      html('span', {}, `${count(start + 1)} to ${count(start + items.length)} of ${count(total)}`),
      html('div', {}, turn('First', 0), turn('Previous', start - ROWS_ON_SHOW), turn('Next', start + ROWS_ON_SHOW), turn('Last', lastStart))));
    markCurrentRound();
    return box;
  };
  const box = html('div', {class: 'paged', roundchosen: () => {
    const at = held.items.findIndex(item => item.round === state.round);
    if (at >= 0 && !box.querySelector('.now')) show(held.skipped + at - at % ROWS_ON_SHOW);
  }});
  return show(0);
}

/**
 * Leaves out the columns that are blank throughout.
 * @param {Array} items
 * @param {Object<string, (item: Object) => Child>} columns by heading
 * @returns {HTMLElement}
 */
function table(items, columns) {
  const cells = Object.entries(columns)
    .map(([heading, cell]) => ({heading, values: items.map(cell)}))
    .filter(({values}) => values.some(value => value || value === 0));
  const look = heading => ['Vertex', 'Neighbour', 'Outcome', 'Host'].includes(heading) && 'wide';
  return html('div', {class: 'rows'}, html('table', {class: cells.length > 3 && 'wordy'},
    html('thead', {}, html('tr', {}, cells.map(({heading}) => html('th', {scope: 'col', class: look(heading)}, heading)))),
    html('tbody', {}, items.map((item, i) => html('tr', {'data-round': 'Round' in columns && item.round},
      cells.map(({heading, values}) => html('td', {class: look(heading)}, values[i])))))));
}

/** Highlights the rows of a vertex's history that belong to the round on show. @returns {void} */
function markCurrentRound() {
  for (const row of document.querySelectorAll('tr[data-round]')) {
    row.classList.toggle('now', Number(row.dataset.round) === state.round);
  }
}

/** Turns a vertex's lists to the round on show, if their rows for it are at hand. @returns {void} */
function turnToCurrentRound() {
  for (const box of document.querySelectorAll(':is(#vertex, #vertex-private) .paged')) box.dispatchEvent(new Event('roundchosen'));
}
