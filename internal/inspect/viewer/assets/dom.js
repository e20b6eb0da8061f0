// Builds elements. Text only ever becomes a text node, so a label cannot turn into markup.

/** @typedef {Node|string|number|false|null|undefined} Child */

/** @param {string} id @returns {HTMLElement} */
function byId(id) {
  return document.getElementById(id);
}

/**
 * Spells out control characters and direction overrides, which would hide or reorder text.
 * @param {string} text @returns {string}
 */
function visible(text) {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, c => '\\u' + c.charCodeAt(0).toString(16).padStart(4, '0'));
}

/**
 * Replaces an element's children, skipping those that are absent.
 * @template {Element} E @param {E} parent @param {...(Child|Child[])} children @returns {E}
 */
function fill(parent, ...children) {
  const present = children.flat().filter(child => child || child === 0);
  parent.replaceChildren(...present.map(child => child instanceof Node ? child : visible(String(child))));
  return parent;
}

/**
 * Sets attributes, and listens for the events whose values are functions.
 * @template {Element} E @param {E} element @param {Object} attributes @returns {E}
 */
function configure(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value);
  }
  return element;
}

/** @param {string} tag @param {Object} attributes @param {...(Child|Child[])} children @returns {HTMLElement} */
function html(tag, attributes, ...children) {
  return fill(configure(document.createElement(tag), attributes), ...children);
}

/** @param {string} tag @param {Object} attributes @param {...(Child|Child[])} children @returns {SVGElement} */
function svg(tag, attributes, ...children) {
  return fill(configure(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes), ...children);
}

/** @param {number} n @returns {string} */
function count(n) {
  return n.toLocaleString('en-US');
}

/** @param {number} n @param {string} one @param {string} [many] @returns {string} */
function counted(n, one, many = one + 's') {
  return `${count(n)} ${n === 1 ? one : many}`;
}

/** @param {string} text @returns {string} the text as a sentence */
function sentence(text) {
  return text.trim().replace(/^./, c => c.toUpperCase()).replace(/([^.])$/, '$1.');
}

/** @param {...(Child|Child[])} children @returns {HTMLElement} */
function muted(...children) {
  return html('p', {class: 'muted'}, ...children);
}

/** @param {string} kind of release, answer or outcome @returns {HTMLElement} its name in its colour */
function tag(kind) {
  return html('span', {class: 'tag', 'data-kind': kind}, kind);
}

/** @param {string} label @returns {string} the label, for a place that makes its side plain */
function withoutSide(label) {
  return state.overview.summary.sides ? label.replace(/^\((left|right)\) /, '') : label;
}

/** @param {string} label @param {string} [text] @returns {HTMLElement} */
function vertexLink(label, text = label) {
  return html('button', {class: 'link', title: visible(label), click: () => chooseVertex(label, true)}, html('bdi', {}, text));
}

/** @param {number} round @param {string} [text] @returns {HTMLElement} */
function roundLink(round, text = count(round)) {
  return html('button', {class: 'link', disabled: round > lastRound(), click: () => stepTo(round)}, text);
}

const lastDrawn = new Map();

/**
 * Reports whether a panel's data differs from last time. Drawing the same again, as a live run
 * grows, would lose the reader's place in its lists.
 * @param {string} panel @param {*} data @returns {boolean}
 */
function isNews(panel, data) {
  const before = lastDrawn.get(panel);
  lastDrawn.set(panel, JSON.stringify(data));
  return lastDrawn.get(panel) !== before;
}
