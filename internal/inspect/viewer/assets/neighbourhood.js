// The chosen vertex among its neighbours. It is private, and needs no layout of the whole graph.

const NEIGHBOURHOOD = {height: 300, named: 26, spoked: 120, longestName: 12};

/** @type {Array<{neighbour: Object, shape: SVGElement}>} */
let drawnNeighbours = [];

/**
 * A few neighbours go round a ring, clockwise. Many go on a sunflower's spiral, from the middle out.
 * @param {number} i @param {number} n @returns {Point} within the unit circle
 */
function neighbourPlace(i, n) {
  const [radius, angle] = n <= NEIGHBOURHOOD.named
    ? [1, 2 * Math.PI * (i + .5) / n]
    : [Math.sqrt((i + 1) / n * .95 + .05), i * Math.PI * (3 - Math.sqrt(5))];
  return {x: radius * Math.sin(angle), y: -radius * Math.cos(angle)};
}

/** @param {string} label @returns {string} without its side, and cut to fit beside a dot */
function shortName(label) {
  const letters = [...withoutSide(label)];
  return letters.length > NEIGHBOURHOOD.longestName ? letters.slice(0, NEIGHBOURHOOD.longestName - 1).join('') + '…' : letters.join('');
}

/** @param {Object} vertex @param {number} width @returns {SVGElement} */
function drawNeighbourhood(vertex, width) {
  const {height} = NEIGHBOURHOOD, neighbours = vertex.private_side.neighbourhood, n = neighbours.length, named = n <= NEIGHBOURHOOD.named;
  const reachX = Math.min(width / 2 - (named ? 88 : 10), 230), reachY = height / 2 - (named ? 24 : 10);
  const radius = Math.min(6, Math.sqrt(reachX * reachY / n) * .42);
  drawnNeighbours = neighbours.map((neighbour, i) => {
    const place = neighbourPlace(i, n), x = place.x * reachX, y = place.y * reachY;
    const anchor = Math.abs(place.x) < .01 ? 'middle' : place.x < 0 ? 'end' : 'start';
    return {neighbour, shape: svg('g', {}, svg('line', {x2: x, y2: y}),
      svg('circle', {cx: x, cy: y, r: radius, click: () => chooseVertex(neighbour.label, false)}, svg('title', {}, `${neighbour.label}: ${neighbour.outcome}`)),
      named && svg('text', {x: x + place.x * 11, y: y + place.y * 14 + 4, 'text-anchor': anchor}, shortName(neighbour.label)))};
  });
  return svg('svg', {id: 'neighbourhood', class: n > NEIGHBOURHOOD.spoked ? 'chart crowded' : 'chart', height, role: 'img', 'aria-label': 'The vertex and its neighbours'},
    // Later neighbours go underneath, so that their spokes cross no dot.
    svg('g', {transform: `translate(${width / 2},${height / 2})`}, drawnNeighbours.map(({shape}) => shape).reverse(),
      svg('circle', {class: 'middle', r: 9}, svg('title', {}, vertex.vertex))));
}

/** @param {Object} vertex @returns {void} */
function renderNeighbourhood(vertex) {
  const box = byId('vertex-neighbourhood'), {neighbours, neighbourhood, outcomes} = vertex.private_side, hidden = neighbours - neighbourhood.length;
  drawnNeighbours = [];
  fill(box, html('h2', {}, 'Neighbourhood', ofVertex(vertex.vertex)),
    neighbourhood.length === 0 ? muted('It has no edge to draw.') : [
      drawNeighbourhood(vertex, box.clientWidth), outcomeLegend(outcomes),
      muted(`Neighbours run ${neighbourhood.length <= NEIGHBOURHOOD.named ? 'clockwise' : 'from the middle out'}, in the order of their rounds, `,
        'and are hollow until theirs comes.', hidden > 0 && ` ${count(hidden)} more are not drawn.`),
    ]);
  paintNeighbourhood();
}

/** Colours the neighbours whose round has come. @returns {void} */
function paintNeighbourhood() {
  for (const {neighbour, shape} of drawnNeighbours) {
    configure(shape, {'data-kind': neighbour.round > state.round ? 'pending' : neighbour.outcome, class: neighbour.round === state.round ? 'fresh' : ''});
  }
}
