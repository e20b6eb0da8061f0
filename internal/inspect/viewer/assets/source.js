// Where the data comes from: the server, or the snapshot inside an exported page.

/**
 * @typedef {Object} Source
 * @property {boolean} live
 * @property {string} leftOut
 * @property {(since: string) => Promise<Object|null>} overview null if nothing has changed
 * @property {(page: number) => Promise<Paged>} matches
 * @property {(n: number, page: number) => Promise<Object>} round
 * @property {(label: string, page: number) => Promise<Object>} vertex
 * @property {(text: string) => Promise<string[]>} search
 */

/** @returns {Source} */
function serverSource() {
  const get = async (name, query) => {
    const response = await fetch(`api/${name}?${new URLSearchParams(query)}`).catch(() => {
      throw new Error('the viewer is not answering; start “billboard transcript view” again');
    });
    if (!response.ok) throw new Error(await response.text());
    return response.status === 204 ? null : response.json();
  };
  return {
    live: true,
    leftOut: '',
    overview: since => get('overview', {since}),
    matches: page => get('matches', {page}),
    round: (n, page) => get('round', {n, page}),
    vertex: (label, page) => get('vertex', {label, page}),
    search: text => get('search', {text}),
  };
}

/** @param {string} packed gzipped JSON, in URL-safe base64 @returns {Promise<Source>} */
async function snapshotSource(packed) {
  const bytes = Uint8Array.from(atob(packed.replaceAll('-', '+').replaceAll('_', '/')), c => c.charCodeAt(0));
  const snapshot = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
  const rounds = new Map(snapshot.rounds.map(({pages}) => [pages[0].round, pages]));
  const vertices = new Map(snapshot.vertices.map(({pages}) => [pages[0].vertex, pages]));
  const pageOf = async (pages, page) => {
    if (!pages?.[page - 1]) throw new Error('this is not in the exported page; “billboard transcript view” on the transcript shows everything');
    return pages[page - 1];
  };
  return {
    live: false,
    leftOut: snapshot.left_out,
    overview: async () => snapshot.overview,
    matches: page => pageOf(snapshot.matches[0].pages, page),
    round: (n, page) => pageOf(rounds.get(n), page),
    vertex: (label, page) => pageOf(vertices.get(label), page),
    search: async text => [...vertices.keys()]
      .filter(label => label.toLowerCase().includes(text.toLowerCase()))
      .sort((a, b) => a.length - b.length || (a < b ? -1 : 1))
      .slice(0, 12),
  };
}

/**
 * Wraps a loader so that one call runs at a time and the last always runs. Holding a key down
 * then neither floods the server nor lets an old reply overwrite a new one.
 * @param {() => Promise<void>} load @returns {() => Promise<void>}
 */
function oneAtATime(load) {
  let running = false, wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await load();
      }
    } finally {
      running = false;
    }
  };
}
