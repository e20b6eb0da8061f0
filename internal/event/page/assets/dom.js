// Builds and redraws elements. Text only ever becomes a text node, so a name cannot turn into markup.

/** @typedef {Node|string|false|null|undefined} Child */

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  return document.getElementById(id);
}

/**
 * Spells out the characters that would hide or reorder text, and so let one name pass for another.
 * @param {string} text @returns {string}
 */
export function visible(text) {
  const spell = (/** @type {string} */ c) => '\\u' + c.charCodeAt(0).toString(16).padStart(4, '0');
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\u200b\u2060\ufeff]/gu, spell);
}

/** @template T @param {(T|false|null|undefined)[]} items @returns {T[]} those that are there */
const present = items => /** @type {*[]} */ (items.filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Object} attributes where a function listens for the event of its name
 * @param {...(Child|Child[])} children @returns {HTMLElementTagNameMap[Tag]}
 */
export function html(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(key, value);
    else if (value !== false && value !== undefined) element.setAttribute(key, value);
  }
  element.append(...present(children.flat()));
  return element;
}

/** @param {string} text @returns {HTMLElement} a name, whose direction cannot affect what is around it */
export function name(text) {
  return html('bdi', {}, visible(text));
}

/** @param {...Child} children @returns {HTMLElement} */
export const heading = (...children) => html('h1', {tabindex: -1}, ...children);

/** @param {...Child} children @returns {HTMLElement} */
export const text = (...children) => html('p', {}, ...children);

/** @param {...Child} children @returns {HTMLElement} */
export const muted = (...children) => html('p', {class: 'muted'}, ...children);

/** @param {...(Child|Child[])} children @returns {HTMLElement} */
export const card = (...children) => html('div', {class: 'card'}, ...children);

/** @param {string} summary @param {...(Child|Child[])} children @returns {HTMLElement} */
export const more = (summary, ...children) => html('details', {}, html('summary', {}, summary), ...children);

/** @param {string} opening @param {...Child} rest @returns {HTMLElement} a paragraph that opens in bold */
export const point = (opening, ...rest) => text(html('strong', {}, opening), ' ', ...rest);

/** @param {string} id @param {string} opening @param {...Child} rest @returns {HTMLElement} */
export const warning = (id, opening, ...rest) => html('div', {id, class: 'warning'}, point(opening, ...rest));

/** @param {string} words @returns {HTMLElement} the paragraph under the heading */
export const lead = words => html('p', {class: 'lead'}, words);

/** @param {string} title @param {string} [advice] @returns {HTMLElement[]} a screen on which there is only waiting */
export function busy(title, advice) {
  return present([heading(title), advice && lead(advice), html('div', {class: 'spinner'})]);
}

/** @param {string} id @param {string} label @param {() => void} click @param {string} [kind] @returns {HTMLElement} */
export function button(id, label, click, kind = 'primary') {
  return html('button', {id, type: 'button', class: kind, click}, label);
}

/** Has a screen reader say something, without moving the focus. @param {string} words */
export function say(words) {
  byId('spoken').textContent = words;
}

/** @type {WeakMap<Element, string>} each element's markup as it was made, before anyone opened or typed in it */
const asMade = new WeakMap();

/**
 * Gives a parent these children, but leaves alone those that have not changed, so that a redraw costs nobody their focus
 * or their place. An element that looks the same must also do the same.
 * @param {HTMLElement} parent @param {(HTMLElement|false|undefined)[]} children
 */
export function redraw(parent, children) {
  const focused = document.activeElement;
  const old = new Set(parent.children);
  const wanted = present(children).map(child => {
    if (old.delete(child)) return child;
    asMade.set(child, child.outerHTML);
    const same = [...old].find(element => asMade.get(element) === asMade.get(child));
    return old.delete(same) ? same : child;
  });
  for (const element of old) element.remove();
  wanted.forEach((child, i) => child === parent.children[i] || parent.insertBefore(child, parent.children[i] ?? null));
  if (!focused.isConnected) (byId(focused.id) ?? document.querySelector('h1'))?.focus({preventScroll: true});
}
