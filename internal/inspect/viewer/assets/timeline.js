// The timeline: a lane for each figure that a run has, such as active vertices and releases.

const LANE = {label: 22, plot: 44, gap: 6, axis: 22};

let timelineWidth = 0;

/** @param {number} round @returns {number} where the round begins, in pixels */
function timelineX(round) {
  return convert('round', 'share', round) * timelineWidth;
}

/** Keys and tags come in numbers that the plan fixes, and would dwarf the rest. @param {string} kind @returns {boolean} */
function isFixed(kind) {
  return state.overview.summary.releases.some(total => total.kind === kind && total.by_host);
}

/** @param {Object} span @returns {number} */
function releasesIn(span) {
  return Object.entries(span.releases).reduce((sum, [kind, n]) => isFixed(kind) ? sum : sum + n, 0);
}

/** @param {number} place @returns {number} where a lane's plot begins, in pixels */
function plotTop(place) {
  return place * (LANE.label + LANE.plot + LANE.gap) + LANE.label;
}

/** @param {number} x @returns {string} a path down through each plot, which crosses no label */
function acrossPlots(x) {
  return lanes().map((_, place) => `M${x},${plotTop(place)}v${LANE.plot}`).join('');
}

/** @returns {Array<{kind: string, title: string, value: (span: Object) => number, start?: number}>} */
function lanes() {
  const {summary, timeline: spans} = state.overview;
  return [
    // A trusted curator posts only when it has news, so its rounds do not keep time.
    ['slot', 'position'].includes(summary.clock) && {kind: 'clock', title: `Reached ${summary.clock}`, value: span => span.step, start: 0},
    spans.at(-1)?.estimate && {kind: 'estimate', title: 'Estimated size', value: span => span.estimate ?? 0, start: 0},
    (spans.length ? spans[0].active !== undefined : summary.hosts > 0) && {kind: 'active', title: 'Active vertices', value: span => span.active, start: summary.vertices},
    {kind: 'releases', title: summary.releases.some(total => total.by_host) ? 'Releases by vertices' : 'Releases', value: releasesIn},
    summary.private_side && {kind: 'matched', title: 'Matched edges (private)', value: span => span.matched, start: 0},
  ].filter(Boolean);
}

/** @param {Object} lane @param {(value: number) => number} y @returns {SVGElement[]} */
function curve(lane, y) {
  const spans = state.overview.timeline, end = timelineX(state.overview.summary.rounds);
  const path = `M0,${y(lane.start)}` + spans.map(span => `H${timelineX(span.first)}V${y(lane.value(span))}`).join('') + `H${end}`;
  return [svg('path', {class: 'area', d: `${path}V${y(0)}H0Z`}), svg('path', {class: 'curve', d: path})];
}

/** @param {(value: number) => number} y @returns {SVGElement[]} the bars of each kind, stacked */
function bars(y) {
  const {timeline: spans, summary} = state.overview, tops = spans.map(() => y(0));
  const commonestFirst = summary.releases.toSorted((a, b) => b.count - a.count);
  return commonestFirst.map(({kind}) => svg('path', {class: isFixed(kind) ? 'bars fixed' : 'bars', 'data-kind': kind, d: spans.map((span, i) => {
    if (!span.releases[kind]) return '';
    const room = timelineX(span.last + 1) - timelineX(span.first), width = Math.min(56, room > 3 ? room - 1 : room);
    const height = isFixed(kind) ? LANE.plot : Math.max(1.5, y(0) - y(span.releases[kind]));
    const top = isFixed(kind) ? y(0) - height : tops[i] -= height;
    return `M${timelineX(span.first) + (room - width) / 2},${top}h${width}v${height}h${-width}Z`;
  }).join('')}));
}

/** @param {Stretch} fold @param {number} base @param {boolean} named @returns {SVGElement} */
function drawFold(fold, base, named) {
  const x = timelineX(fold.first), width = timelineX(fold.last + 1) - x, words = [count(lengthOf(fold)), 'quiet', 'rounds'];
  return svg('g', {class: 'fold'}, svg('rect', {x, y: base - LANE.plot, width, height: LANE.plot}),
    named && width > 28 && svg('text', {x: x + width / 2, y: base - LANE.plot / 2 + 4}, words.slice(0, width > 108 ? 3 : width > 60 ? 2 : 1).join(' ')));
}

/** @param {Object} lane @param {number} place @returns {SVGElement} */
function drawLane(lane, place) {
  const width = timelineWidth, top = plotTop(place) - LANE.label, base = plotTop(place) + LANE.plot;
  const most = Math.max(lane.start ?? 0, ...state.overview.timeline.map(lane.value));
  const y = value => base - value / Math.max(1, most) * LANE.plot, played = timelineX(state.overview.summary.rounds);
  return svg('g', {'data-kind': lane.kind},
    svg('rect', {class: 'unplayed', x: played, y: base - LANE.plot, width: width - played, height: LANE.plot}),
    scale.folds.map(fold => drawFold(fold, base, lane.kind === 'releases')),
    svg('line', {class: 'axis', x1: 0, x2: width, y1: base + .5, y2: base + .5}),
    lane.kind === 'releases' ? bars(y) : curve(lane, y),
    svg('text', {x: 0, y: top + 15}, lane.title, svg('tspan', {class: 'reading', dx: 8})),
    width > 500 && svg('text', {x: width, y: top + 15, 'text-anchor': 'end'}, `peak ${count(most)}`));
}

/** @param {number} base @returns {SVGElement[]} round numbers at steps of 1, 2 or 5 times a power of ten */
function ticks(base) {
  const width = timelineWidth, apart = 70, marks = [svg('text', {x: 0, y: base + 18}, 'round 0')];
  const narrowed = scale.folds.reduce((rounds, fold) => rounds + lengthOf(fold), 0);
  const step = roundStep((timelineRounds() - narrowed) * (apart + 15) / Math.max(1, width));
  for (let round = step, before = 0; round < timelineRounds(); round += step) {
    const x = timelineX(round + .5);
    if (foldOf(round) || x < before + apart || x > width - 16) continue;
    marks.push(svg('text', {x, y: base + 18, 'text-anchor': 'middle'}, count(round)));
    before = x;
  }
  return marks;
}

/** @param {number} base @returns {SVGElement[]} marks for drop-outs and for the place of damage */
function events(base) {
  const {summary} = state.overview, width = timelineWidth;
  const mark = (x, words, y) => svg('g', {}, svg('path', {class: 'event', d: acrossPlots(x)}),
    words && svg('text', {class: 'alarm', x: x + (x > width / 2 ? -6 : 6), y, 'text-anchor': x > width / 2 ? 'end' : 'start'}, words));
  const dropXs = [...new Set(summary.drops.map(drop => Math.round(timelineX(drop.round + .5))))];
  const broken = !summary.valid && (summary.status === 'invalid' || !summary.following);
  return [
    ...dropXs.map((x, i) => mark(x, i === 0 && 'drop-out', LANE.label + LANE.plot - 6)),
    broken && mark(timelineX(summary.rounds), summary.status === 'invalid' ? 'breaks here' : 'stops here', base - 8),
  ];
}

/** @returns {void} */
function renderTimeline() {
  const {summary} = state.overview, chart = byId('timeline');
  if (!summary.run) return;
  byId('stepper').hidden = summary.valid && summary.rounds < 2;
  timelineWidth = chart.clientWidth;
  fitScale();
  const base = lanes().length * (LANE.label + LANE.plot + LANE.gap) - LANE.gap;
  configure(chart, {height: base + LANE.axis, 'aria-valuemax': lastRound()});
  fill(chart, lanes().map(drawLane), ticks(base), events(base), svg('g', {id: 'cursor'},
    svg('path', {class: 'cursor', d: acrossPlots(0)}), svg('path', {class: 'handle', d: `M0,${base - 1}l5,7h-10z`})));
  fill(byId('timeline-legend'), summary.releases.map(({kind, count: total, meaning}) => html('span', {'data-kind': kind},
    html('i', {}), html('b', {}, `${kind} × ${count(total)}`), meaning && `: ${meaning}`)),
  scale.folds.length > 0 && html('span', {}, html('i', {class: 'folded'}), 'drawn narrow, since nothing was released: rounds ',
    scale.folds.map(({first, last}) => `${count(first)} to ${count(last)}`).join(', ')),
  roundsPerBar() > 1 && html('span', {}, `Each bar adds up ${count(roundsPerBar())} rounds.`));
  renderCursor();
}

/** @param {number} round @returns {Object|undefined} */
function spanOf(round) {
  return state.overview.timeline.find(span => round >= span.first && round <= span.last);
}

/** Moves the cursor to the round on show, and reads each lane there. @returns {void} */
function renderCursor() {
  const span = spanOf(state.round), chart = byId('timeline');
  configure(chart, {'aria-valuenow': state.round});
  configure(byId('cursor'), {transform: `translate(${timelineX(state.round + .5)})`, visibility: span ? 'visible' : 'hidden'});
  if (!span) return;
  const readings = chart.querySelectorAll('.reading');
  lanes().forEach((lane, i) => {
    const when = lane.kind === 'releases' ? ` in rounds ${count(span.first)} to ${count(span.last)}` : ` after round ${count(span.last)}`;
    fill(readings[i], count(lane.value(span)), span.first < span.last && when);
  });
}

/** @returns {void} */
function wireTimeline() {
  const chart = byId('timeline');
  const scrub = event => {
    const share = (event.clientX - chart.getBoundingClientRect().left) / chart.clientWidth;
    const round = Math.floor(convert('share', 'round', share));
    stepTo(spanOf(round)?.last ?? round);
  };
  configure(chart, {
    pointerdown: event => {
      chart.setPointerCapture(event.pointerId);
      scrub(event);
    },
    pointermove: event => chart.hasPointerCapture(event.pointerId) && scrub(event),
  });
}
