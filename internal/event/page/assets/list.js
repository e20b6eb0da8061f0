// A list of names with search. Only some rows exist at a time, so it is as quick with ten thousand names as with ten.
import {button, html, muted, say} from './dom.js';
import {count, counted} from './words.js';

const ROWS_AT_A_TIME = 100;
const alphabet = new Intl.Collator(undefined, {numeric: true});

/** @param {string[]} names @returns {string[]} in the order of a telephone book, with "2" before "10" */
export function inOrder(names) {
  return [...names].sort(alphabet.compare);
}

/** @param {string} text @returns {string} without case and accents, which people leave out when they search */
function plain(text) {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
}

/**
 * @typedef {Object} Narrowing a second way to shorten the list
 * @property {string} label
 * @property {(index: number) => boolean} keeps
 */

export class NameList {
  /** @type {HTMLElement} */
  element;
  /** @type {{index: number, name: string, plain: string}[]} */
  #entries;
  #row;
  #narrowing;
  #shown = ROWS_AT_A_TIME;
  #rows = html('ul', {class: 'rows'});
  #end = html('div', {class: 'end'});
  #search = html('input', {
    id: 'search', type: 'search', placeholder: 'Search names', 'aria-label': 'Search names', dir: 'auto',
    // Some spelling checkers send what is typed to a server.
    autocomplete: 'off', autocorrect: 'off', autocapitalize: 'off', spellcheck: 'false',
    input: () => this.#searchAgain(),
  });
  #narrow = html('input', {id: 'narrow', type: 'checkbox', change: () => this.#searchAgain()});

  /** @param {string[]} names @param {(index: number) => HTMLElement} row @param {Narrowing} narrowing */
  constructor(names, row, narrowing) {
    this.#entries = names.map((name, index) => ({index, name, plain: plain(name)}))
      .sort((a, b) => alphabet.compare(a.name, b.name));
    this.#row = row;
    this.#narrowing = narrowing;
    this.element = html('section', {class: 'list', 'aria-label': 'Names'},
      html('div', {class: 'tools'}, this.#search, html('label', {class: 'narrow'}, this.#narrow, narrowing.label)),
      this.#rows, this.#end);
    this.draw();
  }

  /** Makes the rows again. @returns {number} how many names fit the search */
  draw() {
    const words = plain(this.#search.value).split(/\s+/);
    const found = this.#entries.filter(entry => words.every(word => entry.plain.includes(word)) &&
      (!this.#narrow.checked || this.#narrowing.keeps(entry.index)));
    this.#rows.replaceChildren(...found.slice(0, this.#shown).map(entry => html('li', {}, this.#row(entry.index))));
    const left = found.length - this.#shown;
    if (left <= 0) this.#end.replaceChildren(found.length ? '' : muted('No names to show.'));
    else if (this.#end.querySelector('button')) this.#end.firstChild.textContent = `Show more (${count(left)} left)`;
    else this.#end.replaceChildren(button('more', `Show more (${count(left)} left)`, () => this.#showMore(), 'quiet'));
    return found.length;
  }

  #searchAgain() {
    this.#shown = ROWS_AT_A_TIME;
    say(counted(this.draw(), 'name'));
    if (this.element.getBoundingClientRect().top < 0) this.element.scrollIntoView();
  }

  #showMore() {
    const first = this.#shown;
    this.#shown += ROWS_AT_A_TIME;
    this.draw();
    const row = this.#rows.querySelectorAll('li')[first];
    row.tabIndex = -1;
    (row.querySelector('input') ?? row).focus();
  }
}
