// The chosen vertex: what it released and, privately, what became of each of its edges.

const OUTCOMES = ['matched', 'claimed', 'unconfirmed', 'lost', 'missed', 'not offered', 'never arrives', 'not returned', 'pending'];

/** @param {string} label @param {boolean} reveal whether to scroll to it @returns {void} */
function chooseVertex(label, reveal) {
  state.vertex = label;
  byId('search').value = label;
  saveLocation();
  paintDrawing();
  loadVertex().then(() => reveal && byId('vertex-card').scrollIntoView({block: 'nearest'}));
}

/** @param {string} label @returns {HTMLElement} the end of a heading */
function ofVertex(label) {
  return html('span', {}, ' · vertex ', html('bdi', {}, withoutSide(label)));
}

/** @returns {HTMLElement} */
function exampleChips() {
  return html('div', {class: 'chips'}, state.overview.examples.filter(label => label !== state.vertex).map(label => html('span', {}, vertexLink(label))));
}

/** @param {Child} problem why there is no vertex to show, if one was asked for @returns {void} */
function renderNoVertex(problem) {
  if (!isNews('vertex', [problem, state.overview.examples])) return;
  fill(byId('vertex'), muted(problem || 'See all that one vertex released. Search for a label, or try one of these.'), exampleChips());
  state.shownVertex = countPlot.trace = null;
  for (const card of document.querySelectorAll('.of-vertex')) card.hidden = true;
}

/** @param {Object} vertex @returns {void} */
function renderVertex(vertex) {
  const more = pick => page => state.source.vertex(vertex.vertex, page).then(pick);
  fill(byId('vertex'),
    html('h3', {class: 'vertex-name'}, html('bdi', {}, vertex.vertex),
      html('span', {}, ` · number ${count(vertex.number)} on the roster`, vertex.host && `, held by ${vertex.host}`, vertex.cap !== undefined && `, cap ${count(vertex.cap)}`)),
    muted(vertex.state, vertex.missed && ' Its host missed ', vertex.missed ? roundLinks(vertex.missed) : [], vertex.missed && '.'),
    figures(vertex.result),
    pagedList(vertex.releases, more(v => v.releases), items => table(items, {
      Round: release => roundLink(release.round),
      Release: release => tag(release.kind),
      Meaning: release => release.meaning || (release.hex ? bytes(release.hex) : String(release.r)),
    })),
    html('h3', {}, 'Others to try'), exampleChips());
  state.shownVertex = vertex;
  if (vertex.private_side) renderEdges(vertex.vertex, vertex.private_side, more(v => v.private_side.chances));
  renderVertexPictures();
  markCurrentRound();
}

/** @returns {void} */
function renderVertexPictures() {
  if (state.shownVertex?.private_side) {
    for (const card of document.querySelectorAll('.of-vertex')) card.hidden = false;
    renderCount(state.shownVertex);
    renderNeighbourhood(state.shownVertex);
  }
  renderResult(); // its room depends on which of those are shown
}

/** @param {Object<string, number>} outcomes @returns {HTMLElement} */
function outcomeLegend(outcomes) {
  return html('p', {class: 'legend'}, OUTCOMES.filter(outcome => outcomes[outcome])
    .map(outcome => html('span', {'data-kind': outcome}, html('i', {}), html('b', {}, count(outcomes[outcome])), ` ${outcome}`)));
}

/** @param {string} label @param {Object} side @param {(page: number) => Promise<Paged>} load @returns {void} */
function renderEdges(label, {complete, neighbours, outcomes, chances}, load) {
  const present = OUTCOMES.filter(outcome => outcomes[outcome]);
  fill(byId('vertex-private'),
    html('h2', {}, counted(neighbours, 'edge'), ofVertex(label)),
    !complete && muted('This vertex has no list in your file, so only its edges to those that do are known.'),
    chances.total > neighbours && muted('An edge has a row for each iteration, until it is matched or an end stops.'),
    shares(present.map(outcome => [outcome, outcomes[outcome]])),
    pagedList(chances, load, items => table(items, {
      Round: chance => chance.round !== undefined && roundLink(chance.round),
      Neighbour: chance => vertexLink(chance.neighbour, withoutSide(chance.neighbour)),
      Level: chance => chance.level,
      Weight: chance => chance.weight && count(chance.weight),
      Outcome: chance => tag(chance.outcome),
      Why: chance => chance.reason,
    })));
}

const loadVertex = oneAtATime(async () => {
  if (!state.vertex) return renderNoVertex(null);
  try {
    const vertex = await state.source.vertex(state.vertex, 1);
    if (isNews('vertex', vertex)) renderVertex(vertex);
  } catch (error) {
    renderNoVertex(sentence(error.message));
  }
});
