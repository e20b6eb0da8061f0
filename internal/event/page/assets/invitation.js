// The screen before sign-up: what will happen, what stays private, and whom a member must trust.
import {button, card, heading, html, lead, more, muted, name, point, warning} from './dom.js';
import {closing, count, counted, howOften, mostSure} from './words.js';

/** @typedef {import('./member.js').State} State */
/** @typedef {import('./member.js').Event} Event */

/** @param {Event} event @returns {HTMLElement} */
export function notARefusal(event) {
  const pair = event.open || event.applies ? 'With no rivals, an application succeeds' :
    'Two people who tick only each other are matched';
  return point('No match is not a refusal.',
    `Chance is what keeps ticks private. ${pair} ${howOften(event.lone_chance)}.`);
}

/** @param {Event} event @returns {HTMLElement|false} */
export function lowLimit(event) {
  return event.limited && event.max_list <= 3 &&
    warning('tight', `You can tick only ${counted(event.max_list, 'name')}.`,
      'So people you tick can guess that you left most others out.');
}

/** @param {Event} event @returns {string} */
function whatHappens(event) {
  const most = `up to ${counted(event.cap, 'person', 'people')}`;
  if (event.open) return `Others apply to you, so you tick nobody. You can be matched with ${most} among them.`;
  const whom = event.limited ? `up to ${counted(event.max_list, 'person', 'people')}` : 'the people';
  if (event.applies) return `Tick ${whom} you want to apply to. You can be matched with ${most} among them.`;
  return `Tick ${whom} you would like to be matched with. You can be matched with ${most} who ticked you too.`;
}

/** @param {State} state @returns {string} */
function timetable({event, closes}) {
  const deadline = (closes ? ` Sign-up closes ${closing(closes)} at the latest.` : '') +
    (event.pauses ? ' There is then a pause, to compare a code with the others.' : '');
  if (event.live) return `Keep this page open from sign-up until you see the result.${deadline}`;
  const sends = event.rounds - (event.open ? 2 : 1);
  return `You come back ${sends === 1 ? 'once' : `${sends} times`} to take part, and then for the result.${deadline}`;
}

/** @param {Event} event @returns {HTMLElement} */
function protection(event) {
  const [known, secret] = event.open ?
    ['You see your own applicants at the end, and nobody else’s.', 'someone applied to you'] :
    ['Nobody is given your list, but whoever you tick can find out that you did.', 'you ticked that person'];
  const sure = mostSure(event);
  return point(known, sure > 99 ? `At this event’s privacy cost, others too could become almost sure that ${secret}.` :
    `Anyone else who thought it a coin toss whether ${secret} can become at most ${sure}% sure.`);
}

/** @param {State} state @returns {HTMLElement} */
function cost({event, total}) {
  const figure = (/** @type {string} */ label, /** @type {string} */ id, /** @type {string} */ amount) =>
    html('div', {}, html('dt', {}, label), html('dd', {id}, amount));
  return html('dl', {class: 'figures'},
    figure('This event’s privacy cost (ε). Lower is more private.', 'cost', event.epsilon),
    figure('Your total at this site, in this browser.', 'total', total));
}

/** @param {Event} event @returns {HTMLElement} */
function smallPrint(event) {
  return more('More about what you are trusting',
    point('This page.', 'Whoever runs this site supplies its code on every visit, and could make it read your ticks.'),
    point('Your link.', 'Keep it secret until the event ends. Anyone who has it can act in your name, and by signing up ' +
      'first can learn who ticked you. The organiser has it, and your mail provider may.'),
    point('The organiser and the server.', 'Together they could pose as everyone else and read your ticks. ' +
      (event.pauses ? 'So before any ticks are used, this event pauses for everyone to compare a code.' :
        'Comparing this event’s code with others would show that, but only afterwards, since it has no pause for it.')),
    point('The percentage.', 'It is for one tick, taken alone. People may guess more from your other ticks, if they ' +
      'learn those, or from the matches that others tell them of.'),
    point('The cost.', 'The organiser sets it. It adds up over events in which you tick ' +
      'the same people. The total counts only events at this site that this browser remembers.',
      !event.discovers &&
        ' In this event it is double for whether a tick was returned, and the text above allows for that.'),
    point('Your visits.', 'The organiser sees when this page is open, so do not let that depend on whom you tick.'));
}

/** @param {Event} event @returns {HTMLElement} */
function storageWarning(event) {
  const risk = event.live ? '' : ' Some clear it after a week, or when space runs low.';
  return warning('forgetful', 'This browser has not promised to keep your place.',
    `If it forgets, you cannot go on or see your matches.${risk} ` +
    'In a private window or inside a mail app, open your link in your usual browser instead.');
}

/**
 * @param {State} state @param {boolean} persistent whether the browser will keep the storage
 * @param {() => void} signUp @returns {(HTMLElement|false)[]}
 */
export function invitation(state, persistent, signUp) {
  const {event} = state;
  return [
    heading('Hello, ', name(event.you)),
    lead(whatHappens(event)),
    muted(`${count(event.members)} people are invited. ${timetable(state)}`),
    card(
      protection(event),
      notARefusal(event),
      point('You are trusting', 'this site to send an honest page, and the organiser not to misuse the links.'),
      cost(state),
      smallPrint(event)),
    state.warn && warning('costly', `A total of ${state.total} is high.`,
      event.open ? 'If the same people apply to you each time, others could become almost sure who they are.' :
        'If you tick the same people each time, others could become almost sure whom you tick.'),
    lowLimit(event),
    !persistent && storageWarning(event),
    html('div', {class: 'actions'}, button('sign-up', 'Sign up on this device', signUp)),
    html('p', {class: 'muted centred'}, 'From then on, use this same browser. Not you? Just close this page.'),
  ];
}
