// Holds what is on show, and keeps it up to date.

const POLL_MILLISECONDS = 500;

const state = {
  /** @type {Source} */
  source: null,
  overview: null,
  round: -1,
  atEnd: true,
  vertex: '',
  shownVertex: null,
  disconnected: false,
};

let saveTimer = 0;

/** Keeps the round and the vertex in the address. Browsers limit how often it may change. @returns {void} */
function saveLocation() {
  clearTimeout(saveTimer);
  saveTimer = setTimeout(() => {
    const place = new URLSearchParams();
    if (!state.atEnd) place.set('round', state.round);
    if (state.vertex) place.set('vertex', state.vertex);
    history.replaceState(null, '', `#${place}`);
  }, 200);
}

/** @returns {void} */
function restoreLocation() {
  const place = new URLSearchParams(location.hash.slice(1)), round = parseInt(place.get('round'), 10);
  if (round >= 0) Object.assign(state, {round, atEnd: false});
  if (place.has('vertex')) state.vertex = byId('search').value = place.get('vertex');
}

/** @param {Object} overview @returns {void} */
function render(overview) {
  const before = state.overview?.summary.run;
  if (before && before !== overview.summary.run) state.atEnd = true;
  // One vertex's story is the quickest way to see how the protocol works.
  if (!before && !state.vertex && overview.examples.length > 0) state.vertex = byId('search').value = overview.examples[0];
  state.overview = overview;
  renderSummary();
  if (!overview.summary.run) return;
  renderOutcome();
  renderTimeline();
  renderDrawing();
  renderResult();
  showRound(state.atEnd ? lastRound() : state.round);
  loadVertex();
}

/** @returns {Promise<void>} */
async function poll() {
  let overview = null, disconnected = false;
  try {
    overview = await state.source.overview(state.overview?.revision ?? '');
  } catch {
    disconnected = true;
  }
  if (state.source.live) setTimeout(poll, POLL_MILLISECONDS);
  if (disconnected !== state.disconnected) overview ??= state.overview;
  state.disconnected = disconnected;
  if (overview) render(overview);
}

/** @returns {Promise<void>} */
async function start() {
  const packed = byId('snapshot')?.dataset.gzip;
  state.source = packed ? await snapshotSource(packed) : serverSource();
  restoreLocation();
  wireStepper();
  wireTimeline();
  wireSearch();
  window.addEventListener('hashchange', () => {
    restoreLocation();
    if (state.overview) render(state.overview);
  });
  window.addEventListener('resize', () => {
    if (!state.overview?.summary.run) return;
    renderTimeline();
    renderVertexPictures();
  });
  await poll();
}

document.addEventListener('DOMContentLoaded', start);
