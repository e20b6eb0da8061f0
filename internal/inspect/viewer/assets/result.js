// What the matching came to: its size against the yardsticks, and who got how many. It is private.

const HISTOGRAM = {height: 132, top: 16, bottom: 20, barWidth: 38};

/** @param {Array<[string, number|undefined]>} rows this run's first, and last the one to compare with @returns {HTMLElement} */
function comparison(rows) {
  const most = Math.max(...rows.map(([, value]) => value)) || 1, yardstick = rows.at(-1)[1];
  return html('div', {class: 'comparison'}, rows.flatMap(([name, value], i) => {
    const bar = html('i', {'data-kind': i === 0 ? 'matched' : 'pending'});
    bar.style.width = `${100 * value / most}%`;
    return [html('span', {}, name), bar, html('b', {}, count(value)), html('span', {class: 'muted'}, yardstick > 0 && `${(100 * value / yardstick).toFixed(1)}%`)];
  }));
}

/** @param {Object} side the summary's private side @returns {void} */
function renderSize(side) {
  const {summary} = state.overview, ours = summary.valid ? 'this run' : 'so far', measured = side.optimum !== undefined;
  fill(byId('size'), measured && html('h3', {}, 'Matches, beside methods that have no privacy'),
    measured && comparison([[ours, side.matched - side.excess], ['greedy', side.greedy], ['optimum', side.optimum]]),
    side.greedy_weight !== undefined && [html('h3', {}, 'Total weight'), comparison([[ours, side.weight], ['greedy by weight', side.greedy_weight]])],
    side.weight !== undefined && side.greedy_weight === undefined && muted(`Their total weight is ${count(side.weight)}.`),
    html('p', {class: 'story muted'}, side.notes.join(' ')));
}

/** @param {Object} group how many vertices of one side have each number of matches @param {number} width @returns {SVGElement} */
function drawHistogram({with_matches: vertices}, width) {
  const {height, top, bottom, barWidth} = HISTOGRAM, base = height - bottom;
  // Getting nothing keeps a bar to itself.
  const size = roundStep((vertices.length - 1) / Math.max(1, Math.floor(width / (barWidth + 8)) - 1)), bins = [{name: '0', total: vertices[0]}];
  for (let least = 1; least < vertices.length; least += size) {
    const part = vertices.slice(least, least + size), most = least + part.length - 1;
    bins.push({name: most > least ? `${least}–${most}` : `${least}`, total: part.reduce((sum, n) => sum + n)});
  }
  const tallest = Math.max(1, ...bins.map(bin => bin.total)), room = Math.min(2 * barWidth, width / bins.length);
  return svg('svg', {class: 'chart histogram', height, role: 'img', 'aria-label': bins.map(bin => `${bin.total} with ${bin.name}`).join(', ')},
    svg('line', {class: 'axis', x1: 0, x2: room * bins.length, y1: base + .5, y2: base + .5}),
    bins.map(({name, total}, i) => {
      const tall = total && Math.max(1, total / tallest * (base - top)), middle = (i + .5) * room;
      return svg('g', {'data-kind': i === 0 ? 'not offered' : 'matched'},
        svg('rect', {x: i * room + 3, y: base - tall, width: room - 6, height: tall}),
        svg('text', {class: 'reading', x: middle, y: base - tall - 4}, count(total)), svg('text', {x: middle, y: height - 5}, name));
    }));
}

/** @returns {void} */
function renderResult() {
  const side = state.overview.summary.private_side, box = byId('match-counts');
  if (!side) return;
  renderSize(side);
  fill(box, html('h2', {}, 'Who got how many'),
    muted(`${side.whole ? 'Vertices' : 'Your own vertices'}, by their number of matches.`),
    side.sides.flatMap(group => [
      html('h3', {}, group.side !== 'all' && `On the ${group.side}, `, `${count(group.short)} of ${count(group.vertices)} are below their caps`),
      drawHistogram(group, box.clientWidth),
    ]));
}
