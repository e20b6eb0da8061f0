// The round on show: its schedule, each host's answer, its releases and, privately, its matches.

/** @param {Object} answer @returns {HTMLElement} */
function answerChip(answer) {
  const words = {
    answered: answer.turn ? `turn ${count(answer.turn)}` : counted(answer.releases, 'release'),
    dropped: 'missed this round', missed: 'missed this round', absent: 'dropped earlier', excused: 'had nothing to post',
  };
  return html('span', {class: 'tag', 'data-kind': answer.status, title: answer.record ? `Record ${count(answer.record)}` : false},
    html('bdi', {}, answer.host), html('small', {}, words[answer.status]));
}

/** @param {string} hex @returns {HTMLElement} the bytes, or the start of many */
function bytes(hex) {
  return html('code', {}, hex.length > 64 ? `${hex.slice(0, 24)}… (${counted(hex.length / 2, 'byte')})` : hex);
}

/** @param {Object} round @returns {HTMLElement} */
function quietNote(round) {
  const nearest = [['earlier', round.previous_release], ['later', round.next_release]].filter(([, n]) => n !== undefined);
  return muted('Nothing was released in this round. ',
    nearest.flatMap(([side, n]) => [`The nearest ${side} release is in `, roundLink(n, `round ${count(n)}`), '. ']));
}

/** @param {Object} round @returns {void} */
function renderRound(round) {
  const more = pick => page => state.source.round(round.round, page).then(pick);
  const unlisted = round.unlisted ?? [];
  const change = round.active === round.active_before ? '' : `${count(round.active_before)} → `;
  fill(byId('round-title'), round.schedule);
  fill(byId('round'),
    html('h2', {}, `Round ${count(round.round)}`, html('span', {}, ` · ${round.schedule}`)),
    muted(round.about),
    round.answers.total > 0 && [
      html('h3', {}, round.answers.items[0].turn ? 'Answers, in turn' : 'Answers by host'),
      pagedList(round.answers, more(r => r.answers), items => html('div', {class: 'chips'}, items.map(answerChip))),
    ],
    unlisted.flatMap(total => [html('h3', {}, counted(total.count, total.kind)), muted(`Each is ${total.meaning}.`)]),
    (round.releases.total > 0 || unlisted.length === 0) && html('h3', {}, counted(round.releases.total, unlisted.length > 0 ? 'other release' : 'release'),
      round.active !== undefined && `, ${change}${count(round.active)} active`),
    round.releases.total + unlisted.length === 0 && quietNote(round),
    pagedList(round.releases, more(r => r.releases), items => table(items, {
      Vertex: release => release.vertex && vertexLink(release.vertex),
      Host: release => release.host,
      Release: release => tag(release.kind),
      Value: release => release.hex && bytes(release.hex),
      Meaning: release => !release.hex && (release.meaning || String(release.r)),
    })));
  if (round.private_side) renderMatches(round.private_side, more(r => r.private_side.matches));
}

/** @param {Object} side the round's private side @param {(page: number) => Promise<Paged>} load @returns {void} */
function renderMatches({matched, matches, confirms, unconfirmed}, load) {
  const {edges, source} = state.overview.summary.private_side;
  const news = !confirms ? `${count(matches.total)} in this round` : unconfirmed ? `${count(unconfirmed)} taken back` : 'all confirmed';
  fill(byId('matching-title'), `${count(matched)} of ${counted(edges, 'edge')} matched`, html('span', {}, ` · ${news}`));
  const list = pagedList(matches, load, items => table(items, {Vertex: pair => vertexLink(pair[0]), 'Matched to': pair => vertexLink(pair[1])}));
  fill(byId('round-private'), !state.overview.drawing &&
    [muted('Decoded from ', html('bdi', {}, source), '.',
      matches.total > 0 && ' The whole graph is too large to draw, so this round’s matches are listed.'), list]);
}

const loadRound = oneAtATime(async () => {
  const number = state.round;
  try {
    if (number < 0) throw new Error(state.overview.summary.valid ? 'this run released nothing' : 'no round is complete');
    const round = await state.source.round(number, 1);
    if (isNews('round', round)) renderRound(round);
  } catch (error) {
    if (!isNews('round', [number, error.message])) return;
    fill(byId('round'), html('h2', {}, number < 0 ? 'Rounds' : `Round ${count(number)}`), muted(sentence(error.message)));
    fill(byId('round-title'));
    if (byId('round-private')) {
      fill(byId('matching-title'), 'Matches');
      fill(byId('round-private'));
    }
  }
});
