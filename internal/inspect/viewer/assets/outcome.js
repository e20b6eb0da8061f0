// What a stranger asks first: who was matched, and why the others were not. With no edges, what the public learns.

/** @returns {void} */
function renderMatchList() {
  const {matches, summary: {private_side: side, valid}} = state.overview;
  if (!isNews('matches', [matches, valid])) return;
  fill(byId('who'), html('h2', {}, 'Who was matched', html('span', {}, ` · ${counted(matches.total, 'pair')}${valid ? '' : ' so far'}`)),
    muted(matches.total > 0 ? 'Choose a name to see what became of each of its pairs.' : 'Nobody, as of the latest round.',
      !side.whole && ' These are only the matches of your own vertices.'),
    pagedList(matches, state.source.matches, items => table(items, {
      Vertex: match => vertexLink(match.vertex, withoutSide(match.vertex)),
      'Matched to': match => vertexLink(match.match, withoutSide(match.match)),
      Weight: match => match.weight && count(match.weight),
      When: match => roundLink(match.round, `round ${count(match.round)}`),
    })));
}

/** @param {Object} side the summary's private side @returns {void} */
function renderReasons({edges, outcomes, source}) {
  fill(byId('why'), html('h2', {}, 'What became of each pair'),
    muted(`The ${counted(edges, 'pair')} in `, html('bdi', {}, source), '.'),
    shares(outcomes.map(total => [total.outcome, total.count])),
    outcomes.length > 0 && table(outcomes, {Outcome: total => tag(total.outcome), Pairs: total => count(total.count), Why: total => total.meaning}));
}

/** @param {Array<[string, number]>} parts outcomes with their counts @returns {HTMLElement} a bar divided among them */
function shares(parts) {
  return html('div', {class: 'shares'}, parts.map(([outcome, n]) => {
    const part = html('div', {'data-kind': outcome});
    part.style.flexGrow = n;
    return part;
  }));
}

/** @param {Object<string, number|null>} [result] @returns {Child} what a protocol reports */
function figures(result) {
  return result && facts(Object.entries(result).map(([name, value]) => [name.replaceAll('_', ' '),
    html('b', {}, value === null ? 'not a number' : value.toLocaleString('en-US', Math.abs(value) < 1000 ? {maximumSignificantDigits: 4} : {maximumFractionDigits: 0}))]));
}

/** @param {Object} summary @returns {void} */
function renderPublicOutcome({matching, result, secret}) {
  const code = text => html('code', {}, text);
  byId('outcome').hidden = !matching && !result;
  fill(byId('outcome'), result && [html('h2', {}, 'Result'), figures(result)], matching && [
    html('h2', {}, 'Who was matched?'),
    html('p', {class: 'story'}, 'This page cannot tell, and that is the point: it has all that anyone outside can see, and nobody can read a list or a match from that. ',
      'Each host works out its own matches from this record and its own ', secret ? 'lists and secret.' : 'lists.'),
    html('p', {class: 'story'}, 'To see yours, and why each pair did or did not match, start the viewer with ',
      code(secret ? '--adjacency LISTS --secrets FILE' : '--adjacency LISTS'), '. After a simulation, ', code('--graph'), ' shows everyone’s.'),
  ]);
}

/** @returns {void} */
function renderOutcome() {
  const {summary} = state.overview;
  if (byId('outcome')) renderPublicOutcome(summary);
  if (!summary.private_side) return;
  renderMatchList();
  renderReasons(summary.private_side);
}
