// The list in which a member ticks names. Each change is saved at once, and none is sent.
import {html, name, say} from './dom.js';
import {NameList} from './list.js';
import {count} from './words.js';

export class Ticks {
  /** @type {NameList} */
  list;
  /** Says how many are ticked, and whether that is saved. */
  tally = html('p', {id: 'tally'});
  /** @type {Set<string>} */
  #ticked;
  #most;
  #send;
  #serial = 0;

  /**
   * @param {string[]} names @param {string[]} ticked @param {number} most
   * @param {(order: object) => void} send
   */
  constructor(names, ticked, most, send) {
    this.#ticked = new Set(ticked);
    this.#most = most;
    this.#send = send;
    const narrowing = {label: 'Ticked only', keeps: (/** @type {number} */ i) => this.#ticked.has(names[i])};
    this.list = new NameList(names, i => this.#row(names[i]), narrowing);
    this.#report(ticked.length ? 'saved' : 'none');
  }

  /** @param {{serial: number, unsaved: boolean}} receipt */
  acknowledge(receipt) {
    if (receipt.serial === this.#serial) this.#report(receipt.unsaved ? 'unsaved' : 'saved');
  }

  /** @param {string} text @returns {HTMLElement} */
  #row(text) {
    const box = html('input', {type: 'checkbox', change: () => this.#change(text, box)});
    box.checked = this.#ticked.has(text);
    return html('label', {class: 'row'}, box, name(text));
  }

  /** @param {string} text @param {HTMLInputElement} box */
  #change(text, box) {
    if (box.checked && this.#ticked.size >= this.#most) {
      box.checked = false;
      this.#report('full');
      return;
    }
    if (box.checked) this.#ticked.add(text);
    else this.#ticked.delete(text);
    this.#send({do: 'choose', names: [...this.#ticked], serial: ++this.#serial});
    this.#report('saving');
  }

  /** @param {'none'|'saving'|'saved'|'unsaved'|'full'} state */
  #report(state) {
    const note = {
      none: 'Ticks are saved as you go',
      saving: 'Saving…',
      saved: 'Saved on this device',
      unsaved: 'Not saved. Free some space on this device, and reload.',
      full: `The limit is ${count(this.#most)}. Untick a name first.`,
    }[state];
    this.tally.dataset.state = state;
    this.tally.replaceChildren(html('strong', {}, `${count(this.#ticked.size)} ticked`), ' ', html('span', {}, note));
    if (state !== 'none' && state !== 'saving') say(this.tally.textContent);
  }
}
