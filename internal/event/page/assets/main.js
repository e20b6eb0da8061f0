// Starts the worker, and draws what it says. Nothing here reaches the network or the storage.
import {busy, byId, html, name, redraw, say, visible} from './dom.js';
import {Member} from './member.js';
import {Organiser} from './organiser.js';
import {keepAwake, watchPresence} from './presence.js';
import {elsewhere, problem} from './problems.js';
import {minutesAndSeconds} from './words.js';

/** A connection that is back within this time is not worth a word. */
const BLIP_MS = 1500;
const RETRY_MS = 10_000;

/** @type {Worker|undefined} */
let worker;
/** @type {Member} */
let member;
/** @type {Organiser} */
let organiser;
/** @type {() => import('./member.js').Screen} */
let currentScreen;
/** @type {'live'|'days'|undefined} the kind of event in which the member has signed up and has more to do */
let attending;
/** @type {number|undefined} */
let offlineNotice;

function draw() {
  const {id, parts} = currentScreen();
  const main = byId('screen');
  const moved = main.dataset.screen !== id;
  main.dataset.screen = id;
  redraw(main, parts);
  drawTimers();
  if (!moved) return;
  say('');
  scrollTo(0, 0);
  main.querySelector('h1').focus({preventScroll: true});
}

function drawTimers() {
  for (const timer of document.querySelectorAll('[data-until]')) {
    timer.textContent = minutesAndSeconds(Number(timer.getAttribute('data-until')) - Date.now());
  }
}

/** @param {() => import('./member.js').Screen} screen */
function show(screen) {
  currentScreen = screen;
  draw();
}

/** @param {string} title @param {string} who */
function showOwner(title, who) {
  document.title = visible(title || 'Matching');
  redraw(byId('owner'), [html('strong', {}, name(title || 'Matching')), html('span', {}, name(who))]);
}

/** @param {boolean} offline */
function showConnection(offline) {
  const words = 'No connection to the event. Keep this page open: it keeps trying, but the event may not wait.';
  if (offline) {
    offlineNotice ??= setTimeout(() => byId('connection').replaceChildren(html('p', {}, words)), BLIP_MS);
    return;
  }
  clearTimeout(offlineNotice);
  offlineNotice = undefined;
  byId('connection').replaceChildren();
}

function stop() {
  worker?.terminate();
  worker = attending = undefined;
  keepAwake(false);
  showConnection(false);
}

/** @param {{failure: string, detail?: string}} crash */
function showCrash({failure, detail}) {
  stop();
  show(() => ({id: failure, parts: problem(failure, detail)}));
  if (failure === 'not-loaded') setTimeout(() => worker || start(), RETRY_MS);
}

/** What to do with each kind of message from the worker. */
const receive = {
  /** @param {import('./member.js').State} state */
  member(state) {
    const over = state.phase === 'matched' || state.phase === 'failed';
    if (state.event) showOwner(state.event.title, state.event.you);
    attending = !state.event || over || state.phase === 'invited' ? undefined : state.event.live ? 'live' : 'days';
    keepAwake(attending === 'live' || Boolean(state.sends_at));
    showConnection(state.offline && !over);
    show(() => member.screen(state));
  },
  names: (/** @type {string[]} */ names) => { member.names = names; },
  receipt: (/** @type {{serial: number, unsaved: boolean}} */ receipt) => member.ticks.acknowledge(receipt),
  /** @param {import('./organiser.js').Desk} desk */
  organiser(desk) {
    if (desk.overview) showOwner(desk.overview.title, 'Organiser');
    showConnection(desk.offline);
    organiser.update(desk);
    show(() => organiser.screen());
  },
  elsewhere: () => show(() => ({id: 'elsewhere', parts: elsewhere(() => worker.postMessage({takeOver: true}))})),
  displaced: start,
  crashed: showCrash,
};

/** Starts from what is stored, as a reload would. */
function start() {
  stop();
  show(() => ({id: 'loading', parts: busy('Opening…')}));
  const started = worker = new Worker('worker.js', {type: 'module'});
  const send = (/** @type {object} */ order) => started.postMessage({order});
  member = new Member(send, draw);
  organiser = new Organiser(send, draw);
  started.onmessage = ({data}) => started === worker && receive[data.kind](data.body);
  started.onerror = error => showCrash({failure: error.message ? 'broken' : 'not-loaded', detail: error.message});
  started.postMessage({link: location.href});
}

/** @returns {string|undefined} why there is no use in loading the program */
function obstacle() {
  if (location.hash.length < 2) return 'no-link';
  if (!isSecureContext) return 'insecure';
  const needs = [globalThis.WebAssembly, globalThis.Worker, globalThis.DecompressionStream, navigator.locks];
  // A page in a frame could be covered by another, and its storage is kept apart.
  return needs.every(Boolean) && top === self ? undefined : 'unsupported';
}

// Opening a link in a tab that has this page changes only the fragment, or nothing, and loads nothing by itself.
addEventListener('popstate', () => location.reload());

if (obstacle()) {
  showCrash({failure: obstacle()});
} else {
  start();
  setInterval(drawTimers, 500);
  watchPresence({
    // Over days the driver sleeps for hours, and a sleeping device stops its timer.
    arrived: () => attending === 'days' && start(),
    // A request that was waiting while the device slept has most likely died in silence.
    returned: () => attending === 'live' && worker.postMessage({interrupt: true}),
  });
  addEventListener('pagehide', stop);
  addEventListener('pageshow', event => event.persisted && start());
}
