// The run as a whole: heading, status, notices, promise, parameters and verification.

/** @param {Object} summary @returns {[string, string]} a tone and a few words */
function statusOf(summary) {
  if (state.disconnected) return ['warn', 'Viewer stopped'];
  if (summary.valid) return summary.rules_checked ? ['good', summary.light ? 'Verified, light copy' : 'Verified'] : ['warn', 'Rules not checked'];
  if (summary.status === 'invalid') return ['bad', 'Damaged'];
  if (!summary.following) return ['warn', 'Incomplete'];
  if (summary.reading) return ['live', 'Verifying'];
  if (!summary.run) return ['live', 'Waiting'];
  return summary.idle ? ['warn', `Waiting for round ${count(summary.rounds)}`] : ['live', 'Live'];
}

/** @param {string} tone @param {string} lead @param {...(Child|Child[])} rest @returns {HTMLElement} */
function notice(tone, lead, ...rest) {
  return html('p', {class: `notice ${tone}`}, html('strong', {}, lead), ' ', ...rest);
}

/** @param {Object} summary @returns {Child} */
function faultNotice(summary) {
  const sound = `The ${counted(summary.rounds, 'round')} shown here passed ${summary.rules_checked ? 'every check' : 'the checks of hashes and signatures'}.`;
  if (summary.status === 'invalid') {
    return notice('bad', 'This transcript is damaged.', `It breaks at ${summary.error}. `, summary.run && sound);
  }
  if (summary.valid || !summary.run) return null;
  if (summary.reading) return notice('live', 'Still reading the file.', sound);
  const stop = `The sound part ends at byte ${count(summary.bad_offset)}. ${sound}`;
  if (!summary.following) return notice('warn', 'This transcript is incomplete.', `The run was unfinished, or the file is cut short. ${stop}`);
  const turnout = summary.turnout ? `${count(summary.turnout.posted)} of ${counted(summary.turnout.owing, 'host')} have posted in round ${count(summary.rounds)}. ` : '';
  return summary.idle
    ? notice('warn', 'Nothing has been written for over a minute.', `${turnout}The run may be waiting for a host, or have stopped, or the file may be cut short. ${sound}`)
    : notice('live', 'The run is in progress.', `${turnout}New rounds appear as they are written. ${sound}`);
}

/** @param {Object} summary @returns {Child} */
function dropNotice({drops, matching}) {
  const named = 5;
  return drops.length > 0 && notice('warn', `${counted(drops.length, 'host')} dropped out.`,
    drops.slice(0, named).flatMap(drop => [html('bdi', {}, drop.host), ' missed ', roundLink(drop.round, `round ${count(drop.round)}`),
      drop.vertices > 0 && `, which stopped ${counted(drop.vertices, 'vertex', 'vertices')}`, '. ']),
    drops.length > named && 'The timeline marks the rest. ', matching && 'Privacy and the cap still hold, but no size is guaranteed.');
}

/** @param {Object} summary @returns {Child} */
function missNotice({misses = [], hosts}) {
  const named = 3;
  return misses.length > 0 && notice('', `${count(misses.length)} of ${counted(hosts, 'host')} missed a round.`,
    misses.slice(0, named).flatMap(miss => [html('bdi', {}, miss.host), ' missed ', ...roundLinks(miss.rounds), '. ']),
    misses.length > named && 'Each round lists the rest.');
}

/** @param {number[]} rounds @returns {Child[]} */
function roundLinks(rounds) {
  return [rounds.length === 1 ? 'round ' : 'rounds ', ...rounds.flatMap((round, i) => [i > 0 && ', ', roundLink(round)])];
}

/** @returns {void} */
function renderStatus() {
  const {summary} = state.overview, [tone, words] = statusOf(summary);
  configure(fill(byId('status'), words), {class: `pill ${tone}`});
  fill(byId('notices'),
    state.disconnected && notice('warn', 'The viewer has stopped answering.', 'This page shows what it last heard, and keeps trying.'),
    summary.not_private && notice('bad', 'This run is not private.', summary.not_private),
    summary.run && !summary.rules_checked && notice('warn', 'This build does not know the protocol.', 'It checks every hash and signature, but not the rules, and cannot say what the run promises.'),
    summary.light && notice('', 'This is a light node’s copy.', 'It has every release, but lacks most of the hosts’ signatures. The curator’s transcript has them.'),
    faultNotice(summary), dropNotice(summary), missNotice(summary),
    state.source.leftOut && notice('', 'This is a large run.', state.source.leftOut));
}

/** @param {Object} summary @returns {void} */
function renderHeading(summary) {
  if (!summary.run) {
    const waiting = summary.status !== 'invalid';
    fill(byId('title'), summary.reading ? 'Reading the transcript' : waiting ? 'Waiting for the transcript' : 'This file cannot be shown');
    fill(byId('about'), waiting && !summary.reading && 'The file does not exist yet, or its header is not whole. The run will appear here when it begins.');
    fill(byId('figures'));
    return;
  }
  const setting = name => summary.settings.find(s => s.name === name)?.value;
  fill(byId('title'), html('bdi', {}, summary.title || summary.protocol),
    html('span', {}, summary.title && ` · ${summary.protocol}`, ` on ${counted(summary.vertices, 'vertex', 'vertices')}`));
  fill(byId('about'), summary.about);
  const headline = [
    ['privacy ε', setting('epsilon')], ...[['cap b', 'b'], ['supply', 'supply']].map(([name, key]) => [name, setting(key) && (summary.caps ?? setting(key))]),
    ['left + right', summary.sides?.map(count).join(' + ')], ['weights', setting('weight_low') && `${setting('weight_low')} to ${setting('weight_high')}`],
    summary.hosts ? ['hosts', count(summary.hosts)] : ['curator', 'trusted'],
    ['rounds', count(summary.planned_rounds || summary.rounds)],
  ];
  fill(byId('figures'), headline.map(([name, value]) => value && html('div', {}, html('dt', {}, name), html('dd', {}, value))));
}

/** @param {Array<[string, Child|Child[]]>} rows @returns {HTMLElement} */
function facts(rows) {
  return html('dl', {class: 'facts'}, rows.flatMap(([name, value]) => [html('dt', {}, name), html('dd', {}, value)]));
}

/** @param {Array<{topic: string, text: string}>} [guide] @returns {void} */
function renderGuide(guide = []) {
  byId('guide').hidden = byId('to-guide').hidden = guide.length === 0;
  fill(byId('guide'), html('h2', {}, 'How this run works'), html('div', {class: 'promises'},
    guide.map(({topic, text}) => html('div', {}, html('h3', {}, sentence(topic).slice(0, -1)), html('p', {}, text)))));
}

/** @param {Object} promise @returns {void} */
function renderPromise(promise) {
  const part = (tone, heading, text) => text && html('div', {class: tone}, html('h3', {}, heading), html('p', {}, text));
  byId('promise').hidden = byId('to-promise').hidden = !state.overview.summary.rules_checked;
  fill(byId('promise'), html('h2', {}, 'What this run promises'), html('div', {class: 'promises'},
    part(promise.private ? 'good' : 'bad', 'Protected', promise.protected),
    part('warn', 'Not protected', promise.unprotected),
    part('live', 'Guaranteed', promise.utility)));
}

/** @param {Object} summary @returns {void} */
function renderVerification(summary) {
  const code = text => html('code', {}, text), note = html('pre', {});
  note.textContent = summary.checkpoint;
  const unfinished = summary.following && summary.status === 'incomplete' ? 'Sound so far. The run has not ended.' : `Not valid: ${summary.error}.`;
  const wasOpen = byId('verification').querySelector('details')?.open ?? false;
  fill(byId('verification'), html('h2', {}, 'Verification'), facts([
    ['result', !summary.valid ? unfinished : `Valid: every hash${summary.rules_checked ? ', signature and rule of the protocol' : ' and signature'} holds.`],
    ['not checked', [!summary.rules_checked && 'The rules of the protocol. ', summary.light && 'The hosts’ signatures that a light copy leaves out. ',
      'That the noise was honest, which no transcript can show. That this is the run you expect: see ',
      code('billboard transcript verify --curator-key'), '.', !state.source.live && ' The checks were made when this page was exported.']],
    ['checkpoint', [`${counted(summary.records, 'record')}, root `, code(summary.root)]],
    ['run', code(summary.run)],
    ['curator key', code(summary.curator_key)],
  ]), html('details', {open: wasOpen}, html('summary', {}, 'Signed checkpoint'), note));
}

/** @returns {void} */
function renderSummary() {
  const {summary} = state.overview;
  document.body.classList.toggle('opened', Boolean(summary.run));
  renderStatus();
  renderHeading(summary);
  if (!summary.run) return;
  renderPromise(summary.promise);
  renderGuide(summary.guide);
  fill(byId('parameters'), html('h2', {}, 'Parameters'), facts([
    ...summary.settings.map(s => [s.name, [html('b', {}, s.value), html('span', {class: 'muted'}, s.meaning)]]),
    ['coin_seed', [html('code', {}, summary.coin_seed), summary.secret && muted('gives no coin without a host’s secret')]],
  ]));
  renderVerification(summary);
}
