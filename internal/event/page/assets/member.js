// A member's screens, from sign-up to the matches. Each is a function of the driver's state.
import {addToCalendar} from './calendar.js';
import {busy, button, card, heading, html, lead, more, muted, name, point, say, text, warning} from './dom.js';
import {invitation, lowLimit, notARefusal} from './invitation.js';
import {inOrder} from './list.js';
import {problem} from './problems.js';
import {Ticks} from './ticks.js';
import {closing, count, counted, opening} from './words.js';

/**
 * @typedef {Object} Event member.Event, which describes its fields
 * @property {string} title @property {string} you @property {string} epsilon
 * @property {number} members @property {number} cap @property {number} max_list
 * @property {number} lone_chance @property {number} rounds
 * @property {boolean} open @property {boolean} applies @property {boolean} limited @property {boolean} live
 * @property {boolean} discovers @property {boolean} pauses @property {boolean} starts_when_full
 */
/** @typedef {{to_send: boolean, from: number, until?: number}} Visit */
/**
 * @typedef {Object} State member.State, which describes its fields
 * @property {string} phase @property {string} [failure] @property {string} [detail] @property {boolean} offline
 * @property {Event} [event] @property {string[]} [choices] @property {boolean} can_choose
 * @property {boolean} fixed @property {boolean} must_confirm @property {boolean} read_only
 * @property {number} round @property {number} [closes] @property {number} [sends_at] @property {number} skew_ms
 * @property {Visit} [next] @property {string} [fingerprint] @property {string} total @property {boolean} warn
 * @property {string[]} [matches] @property {string[]} [applicants]
 * @property {number[]} [missed] @property {boolean} [absent]
 */
/** @typedef {{id: string, parts: (HTMLElement|false|undefined)[]}} Screen */

/** @param {string} id @param {string[]} names @param {string} kind @returns {HTMLElement} */
function nameList(id, names, kind) {
  return html('ul', {id, class: kind}, inOrder(names).map(one => html('li', {}, name(one))));
}

/** @param {State} state @returns {HTMLElement} */
function fingerprint(state) {
  const groups = state.fingerprint.split('-').map(group => html('span', {}, group + ' '));
  return html('p', {id: 'fingerprint', class: 'fingerprint', translate: 'no'}, groups);
}

/** @param {State} state @returns {HTMLElement|undefined} */
function fingerprintOnRequest(state) {
  return state.fingerprint && more('This event’s code', fingerprint(state),
    muted('Everyone should see this same code, the event’s fingerprint. ',
      'If someone’s differs, the event was tampered with: tell the others.'));
}

/** @param {State} state @returns {HTMLElement|false} */
function sentTicks({event, choices = [], fixed}) {
  return !event.open && fixed &&
    more(`You ticked ${counted(choices.length, 'name')}`, nameList('ticked', choices, 'chips'),
      muted('They can no longer be changed.'));
}

/** @param {State} state @returns {HTMLElement|false} the time that is left to tick, if the member must stay for it */
function countdown(state) {
  return Boolean(state.sends_at) && warning('countdown', 'The event has started.', 'You have ',
    html('strong', {role: 'timer', 'data-until': state.sends_at - Math.round(state.skew_ms / 1000) * 1000}),
    ' left to change your ticks, and this page must stay open.');
}

/** @param {State} state @returns {HTMLElement[]} */
function comeBack({event, next}) {
  const task = event.open ? 'Without that visit you cannot be matched.' : 'Without that visit your ticks do not count.';
  return [
    heading(`Come back ${opening(next.from)}`),
    card(
      text(next.to_send ? `Open your link again, in this browser. ${task}` :
        'Your result will be ready by then. Open your link again, in this browser.'),
      next.until && point('Last chance:', `${closing(next.until)}.`),
      html('div', {class: 'actions', 'data-from': next.from},
        button('calendar', 'Add to my calendar', () => addToCalendar(event.title || 'Matching', next))),
      muted('The entry does not hold your link, so keep your invitation.')),
  ];
}

/** @param {State} state @returns {HTMLElement[]} */
function stay({event, closes}) {
  const start = `${event.starts_when_full ? 'once everyone has signed up, or ' : ''}when the organiser says`;
  return [
    heading('Keep this page open'),
    lead(`Matching starts ${start}${closes ? `, and ${closing(closes)} at the latest` : ''}.`),
    muted('Do not lock your phone or switch apps. If you lose the page, open your link again straight away.'),
  ];
}

/** @param {State} state @returns {Screen} */
function running(state) {
  const steps = state.event.rounds - 1;
  const step = Math.min(Math.max(state.round, 1), steps);
  return {id: 'running', parts: [
    heading('Finding your matches'),
    lead('Keep this page open, and your phone unlocked.'),
    card(html('label', {for: 'progress'}, `Step ${step} of ${steps}`),
      html('progress', {id: 'progress', max: steps, value: step - 0.5}),
      muted('Each step waits a little for the slowest device.')),
    sentTicks(state),
    fingerprintOnRequest(state),
  ]};
}

/** @param {State} state @returns {Screen} */
function result(state) {
  const {event, matches = [], applicants = [], missed = []} = state;
  const away = state.absent ? 'This page was not open when it had to take part, so you could not be matched.' :
    `This page was not open for ${counted(missed.length, 'step')}, which may have lowered your chances.`;
  const why = event.open ? 'They applied to you' : event.applies ? 'You applied to them' : 'You ticked each other';
  return {id: 'matched', parts: [
    heading(matches.length ? `You have ${counted(matches.length, 'match', 'matches')}` : 'No match this time'),
    matches.length > 0 && lead(`${why}, and they see your name too. Get in touch!`),
    matches.length > 0 && nameList('matches', matches, 'matches'),
    state.read_only && warning('stopped', 'This page had to stop early.',
      'Someone else used your link, or this browser lost some of its storage. Others may hold a match that you cannot see.'),
    missed.length > 0 && warning('missed', 'You were away.', away),
    card(notARefusal(event)),
    event.open && more(`${counted(applicants.length, 'person', 'people')} applied to you`,
      nameList('applicants', applicants, 'chips'), muted('Only you can see this list.')),
    fingerprintOnRequest(state),
    muted(matches.length > 0 && 'Note the names down: this page works only while the event’s site is up. ',
      `Your privacy cost at this site, in this browser, now totals ${state.total}.`),
  ]};
}

/** What a member sees, and the little that the page knows beyond the driver's state. */
export class Member {
  /** @type {string[]} */
  names = [];
  /** @type {Ticks|undefined} */
  ticks;
  /** @type {HTMLElement|undefined} */
  #bar;
  /** @type {boolean|undefined} whether the list is open. Closing it is not told to the driver, let alone the server. */
  #ticking;
  /** @type {boolean|undefined} */
  #persistent;
  /** Whether a screen reader has been told of the countdown, which must not take the focus from the list. */
  #warned = false;
  /** Whether the member is being asked if the fingerprint really differs. */
  #doubting = false;
  #send;
  #changed;

  /** @param {(order: object) => void} send @param {() => void} changed asks for the screen to be drawn again */
  constructor(send, changed) {
    this.#send = send;
    this.#changed = changed;
  }

  /** @param {State} state @returns {Screen} */
  screen(state) {
    switch (state.phase) {
      case 'failed': return {id: state.failure, parts: problem(state.failure, state.detail)};
      case 'loading': return {id: 'loading', parts: busy('Opening…')};
      case 'invited': return this.#invited(state);
      case 'signing-up': return {id: 'signing-up', parts: busy('Signing you up…', 'Keep this page open.')};
      case 'matched': return result(state);
    }
    if (state.read_only) return {id: 'read-only', parts: [...problem('read-only'), fingerprintOnRequest(state)]};
    if (state.must_confirm) return this.#compare(state);
    const mayTick = state.can_choose && state.phase !== 'sending';
    this.#ticking ??= !state.choices && state.phase !== 'paused';
    if (mayTick && this.#ticking) return this.#choosing(state);
    if (state.phase === 'paused') return this.#paused(state);
    if (mayTick || state.round === 0) return this.#ready(state);
    if (state.event.live) return running(state);
    if (!state.next) return {id: 'sending', parts: busy('Taking part…', 'Keep this page open a moment.')};
    const done = html('p', {class: 'done'}, 'Done. You can close this page.');
    return {id: 'come-back', parts: [done, ...comeBack(state), sentTicks(state), fingerprintOnRequest(state)]};
  }

  /** @param {State} state @returns {Screen} */
  #invited(state) {
    if (this.#persistent === undefined) {
      this.#persistent = false; // until the browser, or the person whom it asks, says otherwise
      navigator.storage?.persist?.().then(granted => {
        this.#persistent = granted;
        this.#changed();
      }, () => {});
    }
    return {id: 'invited', parts: invitation(state, this.#persistent, () => this.#send({do: 'sign-up'}))};
  }

  /** @param {boolean} open */
  #showList(open) {
    this.#ticking = open;
    this.#changed();
  }

  /** @param {State} state @returns {Screen} */
  #choosing(state) {
    const {event} = state;
    this.ticks ??= new Ticks(this.names, state.choices ?? [], event.max_list, this.#send);
    this.#bar ??= html('div', {class: 'bar'}, this.ticks.tally, button('done', 'Done', () => this.#showList(false)));
    if (state.sends_at && !this.#warned) say('The event has started. You have a short time left to change your ticks.');
    this.#warned = Boolean(state.sends_at);
    const limit = event.limited ? `up to ${count(event.max_list)}` : 'as many as you like';
    const then = state.next ? `Do it now. Your ticks count only if you also come back ${opening(state.next.from)}.` :
      `You can change your mind until matching starts.${event.live ? ' Keep this page open.' : ''}`;
    return {id: 'choosing', parts: [
      heading(event.applies ? 'Whom do you want to apply to?' : 'Whom would you like to be matched with?'),
      muted(`Tick ${limit}. `, !state.sends_at && then),
      lowLimit(event),
      countdown(state),
      this.ticks.list.element,
      this.#bar,
    ]};
  }

  /** @param {State} state @returns {HTMLElement|false} */
  #ownTicks({choices = [], can_choose}) {
    return can_choose && card(
      html('h2', {}, choices.length ? `You have ticked ${counted(choices.length, 'name')}` : 'You have ticked nobody'),
      choices.length ? more('Show them', nameList('ticked', choices, 'chips')) :
        text('Without a tick you cannot be matched.'),
      button('change', 'Change my ticks', () => this.#showList(true), 'quiet'));
  }

  /** @param {State} state @returns {Screen} */
  #ready(state) {
    const next = state.sends_at ? [heading('Keep this page open'), countdown(state)] :
      state.next ? comeBack(state) : stay(state);
    const pause = state.event.pauses && state.round === 0 && muted('You will first be asked to compare a code.');
    const done = `You are signed up.${state.next && !state.sends_at ? ' You can close this page.' : ''}`;
    return {id: 'ready', parts: [html('p', {class: 'done'}, done), ...next, pause, this.#ownTicks(state)]};
  }

  /** @param {State} state @returns {Screen} */
  #compare(state) {
    this.#ticking = false;
    const doubt = (/** @type {boolean} */ doubting) => () => {
      this.#doubting = doubting;
      this.#changed();
    };
    const actions = (/** @type {HTMLElement[]} */ ...buttons) => html('div', {class: 'actions'}, buttons);
    return {id: 'compare', parts: [
      heading('Compare this code with the others'),
      lead('It is the event’s fingerprint. Unless someone is cheating, everyone sees the same one.'),
      text('Compare all of it, aloud or anywhere but on this site.',
        state.event.applies && ' Include the people you can apply to, whose pages show it too.'),
      card(fingerprint(state)),
      this.#doubting ?
        html('div', {class: 'warning', role: 'alert'},
          point('Leave this event for good?', 'Your ticks will never be used, and you cannot be matched.'),
          actions(button('leave', 'Yes, it differs', () => this.#send({do: 'differs'})),
            button('doubt', 'Let me look again', doubt(false), 'quiet'))) :
        actions(button('same', 'I compared it, and it is the same', () => this.#send({do: 'same'})),
          button('doubt', 'It differs…', doubt(true), 'quiet')),
      muted('Your ticks are not used until you say that it is the same.'),
    ]};
  }

  /** @param {State} state @returns {Screen} */
  #paused(state) {
    return {id: 'paused', parts: [
      heading('Waiting for the organiser'),
      lead(state.event.live ? 'Keep this page open.' : 'Open your link again when the organiser tells you to.'),
      card(text('The event is paused so that everyone can compare this code.'), fingerprint(state)),
      this.#ownTicks(state),
    ]};
  }
}
