// Places rounds along the timeline. A long stretch that released nothing is folded into a narrow band.

/** @typedef {{first: number, last: number}} Stretch */

// A stretch is folded if it has this many bars and this share of the rounds. It then gets that share of what is left.
const FOLD = {bars: 6, share: .09};

const scale = {
  /** @type {Stretch[]} */
  folds: [],
  /** Between these, rounds and shares of the width are in proportion. @type {Array<{round: number, share: number}>} */
  knots: [],
};

/** @returns {number} the rounds that the timeline has room for */
function timelineRounds() {
  const {summary} = state.overview;
  return Math.max(1, summary.planned_rounds, summary.rounds + (summary.valid ? 0 : 1));
}

/** @returns {number} the rounds that one bar adds up */
function roundsPerBar() {
  return (state.overview.timeline[0]?.last ?? 0) + 1;
}

/** @param {Stretch} stretch @returns {number} */
function lengthOf({first, last}) {
  return last - first + 1;
}

/** @returns {Stretch[]} */
function quietStretches() {
  const stretches = [];
  for (const {first, last, releases} of state.overview.timeline) {
    if (Object.keys(releases).length > 0) continue;
    if (stretches.at(-1)?.last === first - 1) stretches.at(-1).last = last;
    else stretches.push({first, last});
  }
  return stretches;
}

/** @returns {void} */
function fitScale() {
  const total = timelineRounds(), shortest = Math.max(FOLD.bars * roundsPerBar(), FOLD.share * total);
  scale.folds = quietStretches().filter(stretch => lengthOf(stretch) >= shortest && lengthOf(stretch) < total);
  const unfolded = scale.folds.reduce((rounds, fold) => rounds - lengthOf(fold), total);
  const room = Math.max(roundsPerBar(), FOLD.share * unfolded), whole = unfolded + room * scale.folds.length;
  let saved = 0;
  const edges = scale.folds.flatMap(fold => {
    const start = {round: fold.first, share: (fold.first - saved) / whole};
    saved += lengthOf(fold) - room;
    return [start, {round: fold.last + 1, share: start.share + room / whole}];
  });
  scale.knots = [{round: 0, share: 0}, ...edges.filter(({round}) => round > 0 && round < total), {round: total, share: 1}];
}

/** @param {'round'|'share'} from @param {'round'|'share'} to @param {number} value @returns {number} */
function convert(from, to, value) {
  const after = scale.knots.findIndex((knot, i) => i > 0 && knot[from] >= value);
  const [a, b] = after < 0 ? scale.knots.slice(-2) : scale.knots.slice(after - 1);
  return a[to] + (value - a[from]) / (b[from] - a[from]) * (b[to] - a[to]);
}

/** @param {number} round @returns {Stretch|undefined} */
function foldOf(round) {
  return scale.folds.find(({first, last}) => round >= first && round <= last);
}

/** @param {number} least @returns {number} the first of 1, 2, 5, 10, 20… that reaches it */
function roundStep(least) {
  return [1, 2, 5, 10].map(n => n * 10 ** Math.floor(Math.log10(Math.max(1, least)))).find(n => n >= least);
}
