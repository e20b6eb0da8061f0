// Moving between rounds, by button and by keyboard.

let playTimer = 0;

/** @returns {number} the latest sound round, or -1 */
function lastRound() {
  return state.overview.summary.rounds - 1;
}

/** Shows a round. On the latest, the page stays with the run as it grows. @param {number} round @returns {void} */
function showRound(round) {
  state.round = Math.min(Math.max(0, Math.round(round)), lastRound());
  state.atEnd = state.round === lastRound();
  const number = configure(byId('round-number'), {max: lastRound()});
  if (document.activeElement !== number) number.value = state.round < 0 ? '' : state.round;
  fill(byId('round-range'), lastRound() >= 0 && `of 0 to ${count(lastRound())}`);
  byId('first').disabled = byId('previous').disabled = state.round <= 0;
  byId('next').disabled = byId('last').disabled = state.atEnd;
  byId('play').disabled = lastRound() < 1;
  renderCursor();
  paintDrawing();
  paintCount();
  paintNeighbourhood();
  markCurrentRound();
  loadRound();
}

/** Shows a round that the reader chose. @param {number|undefined} round @returns {void} */
function stepTo(round) {
  if (!Number.isFinite(round)) return;
  setPlaying(false);
  showRound(round);
  turnToCurrentRound();
  saveLocation();
}

/** Plays a bar of the timeline at a time, so that any run takes under a minute. @param {boolean} playing @returns {void} */
function setPlaying(playing) {
  clearInterval(playTimer);
  configure(byId('play'), {'aria-pressed': String(playing)});
  playTimer = 0;
  if (!playing) return;
  if (state.atEnd) showRound(0);
  playTimer = setInterval(() => {
    const fold = foldOf(state.round + 1), hops = 6;
    const next = spanOf(fold ? Math.min(fold.last, state.round + Math.ceil(lengthOf(fold) / hops)) : state.round + 1);
    if (next) showRound(next.last);
    else stepTo(state.round);
  }, Math.min(800, Math.max(100, 15000 / state.overview.timeline.length)));
}

/** @param {'previous_release'|'next_release'} which @returns {Promise<void>} */
async function skipQuiet(which) {
  const round = await state.source.round(state.round, 1).catch(() => ({}));
  stepTo(round[which]);
}

/** @param {KeyboardEvent} event @returns {void} */
function onKey(event) {
  if (!state.overview?.summary.run || event.target.matches('input') || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = {
    ArrowLeft: () => event.shiftKey ? skipQuiet('previous_release') : stepTo(state.round - 1),
    ArrowRight: () => event.shiftKey ? skipQuiet('next_release') : stepTo(state.round + 1),
    Home: () => stepTo(0),
    End: () => stepTo(lastRound()),
    p: () => byId('play').click(),
    P: () => byId('play').click(),
    '/': () => {
      byId('search').focus();
      byId('search').select();
    },
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

/** @returns {void} */
function wireStepper() {
  configure(byId('first'), {click: () => stepTo(0)});
  configure(byId('previous'), {click: () => stepTo(state.round - 1)});
  configure(byId('play'), {click: () => playTimer ? stepTo(state.round) : setPlaying(true)});
  configure(byId('next'), {click: () => stepTo(state.round + 1)});
  configure(byId('last'), {click: () => stepTo(lastRound())});
  configure(byId('round-number'), {
    input: event => stepTo(event.target.valueAsNumber),
    keydown: event => event.key === 'Enter' && event.target.blur(),
    blur: event => { event.target.value = Math.max(0, state.round); },
  });
  document.addEventListener('keydown', onKey);
}
