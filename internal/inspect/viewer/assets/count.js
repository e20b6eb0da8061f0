// The chosen vertex's count against its threshold, round by round. It is private.

const COUNT_PLOT = {height: 200, left: 34, right: 10, top: 36, bottom: 22};

/** The plot on show: its data, and where it puts a round. */
const countPlot = {trace: null, x: null, first: 0, last: 0};

/**
 * @param {Object} trace @param {'count'|'matched'} key
 * @param {(round: number) => number} x @param {(value: number) => number} y @returns {string} a path
 */
function staircase(trace, key, x, y) {
  return `M${COUNT_PLOT.left},${y(0)}` + trace.points.map(point => `H${x(point.round)}V${y(point[key])}`).join('') + `H${x(trace.until + 1)}`;
}

/** @param {Object} trace @param {number} round @returns {{count: number, matched: number}} */
function countAt(trace, round) {
  return trace.points.findLast(point => point.round <= round) ?? {count: 0, matched: 0};
}

/** @param {Object} trace @param {number} x @param {number} y of the count @param {number} width @returns {SVGElement} */
function stopMark(trace, x, y, width) {
  const top = 4, side = x > width / 2 ? -1 : 1;
  const pennant = trace.stop === 'flag' ? `l${12 * side},4.5l${-12 * side},4.5` : '';
  return svg('g', {class: 'stop', 'data-kind': trace.stop},
    svg('path', {d: `M${x},${y}V${top}${pennant}`}), svg('circle', {cx: x, cy: y, r: 3.5}),
    svg('text', {x: x + (pennant ? 18 : 6) * side, y: top + 9, 'text-anchor': side < 0 ? 'end' : 'start'}, `${trace.stop} in round ${count(trace.until)}`));
}

/** @param {Object} trace @param {number} width @returns {SVGElement} */
function drawCount(trace, width) {
  const {height, left, right, top, bottom} = COUNT_PLOT, base = height - bottom;
  // Before its first offer a count is 0, however long that lasts.
  const start = trace.points[0]?.round ?? 0, margin = Math.ceil((trace.until - start + 1) / 16);
  const first = Math.max(0, start - margin), rounds = trace.until + 1 + margin - first;
  const most = Math.max(1, trace.threshold, trace.cap, ...trace.points.map(point => point.count)) * 1.04;
  const x = round => left + (round - first) / rounds * (width - left - right), y = value => base - Math.max(0, value) / most * (base - top);
  Object.assign(countPlot, {trace, x, first, last: first + rounds - 1});

  const marks = [svg('text', {x: 0, y: height - 5}, 'round')], roundTick = roundStep(rounds * 60 / width);
  for (let value = 0; value <= most; value += roundStep(most / 4)) {
    marks.push(svg('text', {x: left - 6, y: y(value) + 4, 'text-anchor': 'end'}, value.toLocaleString('en-US', {notation: 'compact'})));
  }
  for (let round = Math.ceil(first / roundTick) * roundTick; round < Math.min(first + rounds, timelineRounds()); round += roundTick) {
    if (x(round + .5) > left + 18) marks.push(svg('text', {x: x(round + .5), y: height - 5, 'text-anchor': 'middle'}, count(round)));
  }
  // The higher line is named above itself and the lower below, so that the names never meet.
  const level = (name, value, above) => svg('g', {class: `level ${name}`}, svg('line', {x1: left, x2: width - right, y1: y(value), y2: y(value)}),
    svg('text', {x: left + 6, y: y(value) + (above || y(value) > base - 16 ? -7 : 15)}, `${name} ${count(value)}`));
  const step = event => stepTo(Math.floor(first + (event.clientX - event.currentTarget.getBoundingClientRect().left - left) / (width - left - right) * rounds));
  return svg('svg', {id: 'count', class: 'chart', height, role: 'img', 'aria-label': trace.story, click: step},
    svg('line', {class: 'axis', x1: left, x2: width - right, y1: base + .5, y2: base + .5}), marks,
    svg('path', {class: 'matches', d: `${staircase(trace, 'matched', x, y)}V${base}Z`}),
    svg('text', {id: 'count-reading', x: 0, y: 13}), svg('line', {id: 'count-cursor', y1: top, y2: base}),
    svg('path', {class: 'counted', d: staircase(trace, 'count', x, y)}),
    level('threshold', trace.threshold, trace.threshold > trace.cap), level('cap', trace.cap, trace.threshold <= trace.cap),
    trace.stop && stopMark(trace, x(trace.until + .5), y(countAt(trace, trace.until).count), width));
}

/** @param {Object} vertex @returns {void} */
function renderCount(vertex) {
  const box = byId('vertex-count'), {trace, untraced} = vertex.private_side;
  countPlot.trace = null;
  box.parentElement.hidden = !trace && !untraced;
  fill(box, html('h2', {}, 'Count against threshold', ofVertex(vertex.vertex)),
    !trace ? muted(untraced) : [
      drawCount(trace, box.clientWidth),
      html('p', {class: 'legend'}, html('span', {}, html('i', {class: 'line counted'}), `count: ${trace.counts}`),
        trace.points.some(point => point.count > point.matched) && html('span', {}, html('i', {class: 'matches'}), 'those matched')),
      html('p', {class: 'story'}, trace.story),
    ]);
  paintCount();
}

/** Moves the plot's cursor to the round on show. @returns {void} */
function paintCount() {
  const {trace, x, first, last} = countPlot;
  if (!trace) return;
  const at = x(state.round + .5), point = countAt(trace, state.round);
  configure(byId('count-cursor'), {x1: at, x2: at, visibility: state.round >= first && state.round <= last ? 'visible' : 'hidden'});
  fill(byId('count-reading'), state.round <= trace.until && `round ${count(state.round)}: count ${count(point.count)}`);
}
