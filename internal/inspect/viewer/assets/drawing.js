// The private drawing of the matching as it grows.

const CANVAS = {width: Math.min(560, window.innerWidth), height: 320, margin: 18, labelled: 24};

const picture = {run: '', lines: [], dots: [], labels: []};

/** Lays the graph out once for each run. @returns {void} */
function renderDrawing() {
  const {drawing, summary} = state.overview;
  if (byId('drawing-figure')) byId('drawing-figure').hidden = !drawing;
  if (!drawing || picture.run === summary.run && picture.lines.length === drawing.edges.length) return;
  const {width, height, margin} = CANVAS, degrees = drawing.vertices.map(() => 0);
  const points = layOut(drawing.vertices.length, drawing.edges)
    .map(({x, y}) => ({x: margin + x * (width - 2 * margin), y: margin + y * (height - 2 * margin)}));
  picture.run = summary.run;
  picture.lines = drawing.edges.map(({u, v}) => {
    degrees[u]++;
    degrees[v]++;
    return svg('line', {x1: points[u].x, y1: points[u].y, x2: points[v].x, y2: points[v].y});
  });
  const radius = i => Math.min(9, 2.6 + Math.sqrt(degrees[i]));
  picture.dots = drawing.vertices.map(({label}, i) => svg('circle', {
    cx: points[i].x, cy: points[i].y, r: radius(i), click: () => chooseVertex(state.vertex === label ? '' : label, false),
  }, svg('title', {}, label)));
  picture.labels = drawing.vertices.map(({label}, i) => {
    const side = points[i].x > width / 2 ? -1 : 1;
    return svg('text', {x: points[i].x + side * (radius(i) + 3), y: points[i].y - 4, 'text-anchor': side < 0 ? 'end' : 'start'}, label);
  });
  fill(configure(byId('drawing'), {viewBox: `0 0 ${width} ${height}`}), picture.lines, picture.dots, picture.labels);
}

/** @param {Object} edge @returns {string} its class as of the round on show */
function edgeLook({matched, lost, revoked}) {
  if (revoked <= state.round) return 'lost';
  if (matched === state.round) return 'fresh';
  if (matched < state.round) return 'matched';
  return lost?.[0] <= state.round ? 'lost' : '';
}

/** Colours the picture for the round and the vertex on show. @returns {void} */
function paintDrawing() {
  const {drawing} = state.overview;
  if (!drawing) return;
  const chosen = drawing.vertices.findIndex(({label}) => label === state.vertex);
  byId('drawing').classList.toggle('focused', chosen >= 0);
  drawing.edges.forEach((edge, i) => {
    configure(picture.lines[i], {class: edgeLook(edge) + (edge.u === chosen || edge.v === chosen ? ' near' : '')});
  });
  drawing.vertices.forEach(({stopped}, i) => {
    configure(picture.dots[i], {class: (stopped <= state.round ? 'stopped' : '') + (i === chosen ? ' chosen' : '')});
    configure(picture.labels[i], {visibility: i === chosen || drawing.vertices.length <= CANVAS.labelled ? 'visible' : 'hidden'});
  });
}
