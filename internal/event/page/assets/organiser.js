// The organiser's screen: who has come, and the two things that an organiser can do. It never has a tick or a match.
import {busy, button, card, heading, html, lead, muted, name, point, say, text} from './dom.js';
import {NameList} from './list.js';
import {closing, count, counted} from './words.js';

/** @typedef {{name: string, side?: string, signed_up: boolean, awaited: boolean, here: boolean, missed?: boolean}} Presence */
/**
 * @typedef {Object} Desk what wasm/organiser.go sends
 * @property {{round: number, closes: number, paused: boolean, ended: boolean}} [status]
 * @property {{title: string, rounds: number, live: boolean, starts_when_full: boolean, members: Presence[]}} [overview]
 * @property {boolean} offline @property {boolean} answers
 */

/** @param {Presence} member @param {Desk} desk @returns {[string, string]} a kind, for its colour, and its words */
function standing(member, {status, overview}) {
  if (!member.signed_up) return status.round === 0 ? ['awaited', 'Not yet'] : ['absent', 'Did not sign up'];
  const running = status.round > 0 && !status.paused && !status.ended;
  const shut = overview.live && !status.ended && !member.here;
  if (running && member.awaited) return ['awaited', shut ? 'Page not open' : 'Waiting'];
  if (member.missed) return ['absent', 'Signed up, but missed a step'];
  // A page makes no request while its owner compares the code.
  if (shut && !running) return ['awaited', status.paused ? 'Comparing, or away' : 'Page not open'];
  return ['done', running ? 'Done' : 'Signed up'];
}

/** @param {Desk} desk @returns {{id: string, title: string, about: string}} */
function stage({status, overview}) {
  const deadline = status.closes ? closing(status.closes) : 'when you say';
  if (status.ended) {
    return {id: 'ended', title: 'The event is over', about: 'Each person sees their own matches at their own link. ' +
      'You cannot see them. Keep the server running until everyone has looked.'};
  }
  if (status.paused) {
    return {id: 'paused', title: 'Paused, to compare codes', about: 'Everyone’s page shows a code, the event’s ' +
      'fingerprint. Ask them to compare it with each other, and go on once all have said on their page that it is the same.'};
  }
  if (status.round === 0) {
    const sooner = overview.starts_when_full ? ', or as soon as everyone has signed up' : '';
    const about = overview.live ? `Close it to start matching. Otherwise it closes ${deadline}${sooner}.` :
      `It closes ${deadline}${sooner}. People then open their links again, to take part.`;
    return {id: 'sign-up', title: 'Sign-up is open', about};
  }
  const step = overview.rounds > 2 ? `: step ${status.round} of ${overview.rounds - 1}` : '';
  return {id: 'running', title: (overview.live ? 'Matching' : 'People are coming back') + step,
    about: `This step closes ${deadline}, or as soon as everyone’s page has taken part.`};
}

/** @param {Desk} desk @returns {HTMLElement} */
function attendance({status, overview: {members}}) {
  const signedUp = members.filter(member => member.signed_up);
  const running = status.round > 0 && !status.paused && !status.ended;
  const [done, all] = running ? [signedUp.filter(member => !member.awaited), signedUp] : [signedUp, members];
  return card(
    html('label', {id: 'attendance', for: 'progress'}, html('strong', {}, `${count(done.length)} of ${count(all.length)}`),
      running ? ' have done this step' : ' signed up'),
    html('progress', {id: 'progress', max: all.length || 1, value: done.length}));
}

/** @param {Desk} desk @returns {(string|false)[]} what closing now would do */
function consequences({status, overview}) {
  const {length} = overview.members.filter(one => status.round ? one.signed_up && one.awaited : !one.signed_up);
  const fate = status.round ? 'will miss this step, and may get no match' : 'who did not sign up will be left out';
  const starts = status.round === 0 && overview.live;
  const away = overview.members.filter(one => one.signed_up && !one.here).length;
  return [
    length > 0 && `${counted(length, 'person', 'people')} ${fate}.`,
    starts && away > 0 && `${counted(away, 'person', 'people')} who signed up must first open the page again, or get no match.`,
    starts && 'Everyone should have had time to tick.',
    !overview.live && 'People can then come back at once, or at the time that they were given.',
    'This cannot be undone.',
  ];
}

export class Organiser {
  /** @type {Desk} */
  #desk;
  /** @type {NameList|undefined} */
  #list;
  /** The standings that the list shows. */
  #listed = '';
  /** What a screen reader was last told. */
  #progress = '';
  /** The round for which the organiser is being asked to confirm, and that for which an order is on its way. */
  #confirming = -1;
  #ordered = -1;
  #undelivered = false;
  #send;
  #changed;

  /** @param {(order: object) => void} send @param {() => void} changed asks for the screen to be drawn again */
  constructor(send, changed) {
    this.#send = send;
    this.#changed = changed;
  }

  /** @param {Desk} desk */
  update(desk) {
    this.#desk = desk;
    if (!desk.answers) return;
    this.#ordered = -1;
    this.#undelivered = desk.offline;
  }

  /** @returns {import('./member.js').Screen} */
  screen() {
    const desk = this.#desk;
    if (!desk.overview) return {id: 'loading', parts: busy('Opening…')};
    const {id, title, about} = stage(desk);
    const progress = attendance(desk);
    if (progress.textContent !== this.#progress) say(progress.textContent);
    this.#progress = progress.textContent;
    const controls = !desk.status.ended && this.#controls();
    return {id: 'organiser-' + id, parts: [heading(title), lead(about), progress, controls, this.#people()]};
  }

  /** @returns {HTMLElement} */
  #controls() {
    const {round, paused} = this.#desk.status;
    const what = round ? 'this step' : 'sign-up';
    // The round is in the markup, so that a redraw never keeps a button that would close an earlier one.
    const actions = (/** @type {HTMLElement[]} */ ...all) => html('div', {class: 'actions', 'data-round': round}, all);
    if (this.#ordered === round) return actions(muted('One moment…'));
    const failed = this.#undelivered && html('p', {role: 'alert'}, 'That may not have reached the server. Try again.');
    if (paused) return actions(failed, button('resume', 'Go on with the event', () => this.#order('resume', round)));
    if (this.#confirming !== round) {
      const kind = !round && this.#desk.overview.live ? 'primary' : 'quiet';
      return actions(failed, button('close', `Close ${what} now…`, () => this.#confirm(round), kind));
    }
    return html('div', {id: 'question', class: 'warning', role: 'group', tabindex: -1, 'aria-label': `Close ${what} now?`},
      point(`Close ${what} now?`), text(consequences(this.#desk).filter(Boolean).join(' ')),
      actions(button('confirm', `Close ${what}`, () => this.#order('close', round)),
        button('close', 'Keep waiting', () => this.#confirm(-1), 'quiet')));
  }

  /** @param {number} round */
  #confirm(round) {
    this.#confirming = round;
    this.#changed();
    document.getElementById('question')?.focus();
  }

  /** @param {'close'|'resume'} what @param {number} round */
  #order(what, round) {
    this.#send({do: what, round});
    this.#ordered = round;
    this.#confirm(-1);
  }

  /** @returns {HTMLElement} */
  #people() {
    const member = (/** @type {number} */ i) => this.#desk.overview.members[i];
    const row = (/** @type {number} */ i) => {
      const [kind, words] = standing(member(i), this.#desk);
      return html('div', {class: 'row'}, name(member(i).name), ' ', html('span', {class: 'standing ' + kind}, words));
    };
    const {members} = this.#desk.overview;
    this.#list ??= new NameList(members.map(one => one.name), row,
      {label: 'Missing only', keeps: i => standing(member(i), this.#desk)[0] !== 'done'});
    const standings = members.map(one => standing(one, this.#desk)).join();
    if (standings !== this.#listed) this.#list.draw();
    this.#listed = standings;
    return this.#list.element;
  }
}
