// Long lists, a page at a time.

/** @typedef {{total: number, page: number, pages: number, skipped: number, items: Array}} Paged */

/**
 * @param {Paged} first
 * @param {(page: number) => Promise<Paged>} load
 * @param {(items: Array) => Node} render
 * @returns {HTMLElement}
 */
function pagedList(first, load, render) {
  const box = html('div', {});
  const turn = (name, page, pages) => html('button', {
    class: 'link', 'data-turn': name, disabled: page < 1 || page > pages,
    click: async () => {
      try {
        show(await load(page));
        markCurrentRound();
        box.querySelector(`[data-turn=${name}]`).focus({preventScroll: true});
      } catch (error) {
        fill(box.querySelector('.pager span'), sentence(error.message));
      }
    },
  }, name);
  const show = ({total, page, pages, skipped, items}) => fill(box, items.length > 0 && render(items), pages > 1 && html('div', {class: 'pager'},
    html('span', {}, `${count(skipped + 1)} to ${count(skipped + items.length)} of ${count(total)}`),
    turn('First', page > 1 ? 1 : 0, pages), turn('Previous', page - 1, pages),
    turn('Next', page + 1, pages), turn('Last', page < pages ? pages : 0, pages)));
  return show(first);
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
  return html('div', {class: 'rows'}, html('table', {},
    html('thead', {}, html('tr', {}, cells.map(({heading}) => html('th', {scope: 'col'}, heading)))),
    html('tbody', {}, items.map((item, i) => html('tr', {'data-round': 'Round' in columns && item.round},
      cells.map(({values}) => html('td', {}, values[i])))))));
}

/** Highlights the rows of a vertex's history that belong to the round on show. @returns {void} */
function markCurrentRound() {
  for (const row of document.querySelectorAll('tr[data-round]')) {
    row.classList.toggle('now', Number(row.dataset.round) === state.round);
  }
}

/** @returns {void} */
function scrollToCurrentRound() {
  for (const box of document.querySelectorAll('.rows')) {
    const row = box.querySelector('.now');
    if (row) box.scrollTop = row.offsetTop - box.clientHeight / 3;
  }
}
