// Places a small graph's vertices, by Fruchterman and Reingold's springs. The same graph always gets the same picture.

/** @typedef {{x: number, y: number}} Point */

/**
 * @param {number} n vertices
 * @param {Array<{u: number, v: number}>} edges
 * @returns {Point[]} within the unit square
 */
function layOut(n, edges) {
  const steps = 300, goldenAngle = Math.PI * (3 - Math.sqrt(5));
  const points = Array.from({length: n}, (_, i) => ({x: Math.sqrt(i) * Math.cos(i * goldenAngle), y: Math.sqrt(i) * Math.sin(i * goldenAngle)}));
  // Weaker springs in a denser graph keep its core from collapsing.
  const stiffness = (n / (2 * edges.length)) ** 1.5;
  for (let step = 0; step < steps; step++) {
    const forces = points.map(({x, y}) => ({x: -x / 2, y: -y / 2}));
    const pull = (u, v, strength) => {
      const dx = points[v].x - points[u].x, dy = points[v].y - points[u].y;
      const scale = strength(Math.max(.01, Math.sqrt(dx * dx + dy * dy)));
      forces[u].x += dx * scale;
      forces[u].y += dy * scale;
      forces[v].x -= dx * scale;
      forces[v].y -= dy * scale;
    };
    const repel = distance => -1 / distance ** 2, attract = distance => distance * stiffness;
    for (let u = 0; u < n; u++) for (let v = 0; v < u; v++) pull(u, v, repel);
    for (const {u, v} of edges) pull(u, v, attract);
    const longestMove = Math.sqrt(n) / 4 * (1 - step / steps) ** 2;
    forces.forEach(({x, y}, i) => {
      const scale = Math.min(1, longestMove / (Math.hypot(x, y) || 1));
      points[i].x += x * scale;
      points[i].y += y * scale;
    });
  }
  const [x, y] = ['x', 'y'].map(axis => {
    const values = points.map(point => point[axis]), least = Math.min(...values), range = Math.max(...values) - least;
    return value => range > .01 ? (value - least) / range : .5;
  });
  return points.map(point => ({x: x(point.x), y: y(point.y)}));
}
