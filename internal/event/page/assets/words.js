// Puts numbers and times into plain English.

const MINUTE = 60_000;
/** The page is in English, so dates are too, but in the reader's own kind where they have one. */
const locale = navigator.languages.find(language => /^en(-[A-Z]{2})?$/.test(language)) ?? 'en-GB';

/** @param {number} n @returns {string} */
export function count(n) {
  return n.toLocaleString(locale);
}

/** @param {number} n @param {string} one @param {string} [many] @returns {string} */
export function counted(n, one, many = one + 's') {
  return `${count(n)} ${n === 1 ? one : many}`;
}

/**
 * Drops the seconds, so that nobody comes too late for something that closes.
 * @param {number} time @returns {string} as in "on Tuesday, 9 March at 9:00", in the device's time zone
 */
export function closing(time) {
  const date = new Date(time);
  const clock = date.toLocaleTimeString(locale, {hour: 'numeric', minute: '2-digit'}).replace(/\s/g, '\u00a0');
  if (date.toDateString() === new Date().toDateString()) return `today at ${clock}`;
  const day = date.toLocaleDateString(locale, {day: 'numeric', month: 'long'}).replace(/\s/g, '\u00a0');
  return `on ${date.toLocaleDateString(locale, {weekday: 'long'})}, ${day} at ${clock}`;
}

/** @param {number} time @returns {string} when something opens, rounded so that nobody comes too soon */
export function opening(time) {
  return closing(Math.ceil(time / MINUTE) * MINUTE);
}

/** @param {number} ms @returns {string} as in "1:05" */
export function minutesAndSeconds(ms) {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

/** @param {number} chance @returns {string} as in "about 48 times in 100" */
export function howOften(chance) {
  return `about ${Math.min(99, Math.round(100 * chance))} times in 100`;
}

/**
 * How sure someone who started at even odds can become about one tick, in per cent, rounded up.
 * Without discovery, whether a tick is returned is protected only at 2ε.
 * @param {import('./member.js').Event} event @returns {number}
 */
export function mostSure(event) {
  const loss = Number(event.epsilon) * (event.discovers ? 1 : 2);
  return Math.ceil(100 / (1 + Math.exp(-loss)));
}
