// Runs the Go program off the page's thread, where it freezes nothing and its timers are not slowed in a hidden tab.
//
// The page sends {link} first, and then {order}, {interrupt} or {takeOver}. It is sent {kind, body}: "member", "names",
// "receipt" and "organiser" from the program, and "elsewhere", "displaced" and "crashed" from here.
import './wasm_exec.js';
import {Displaced, Store} from './store.js';

/** A tab that is reloaded gives up its lock within this time, and should not be taken for another. */
const HANDOVER_MS = 700;

/** @type {Store} */
let store;
let request = new AbortController();
let takeOver = () => {};
/** @type {object[]} */
const orders = [];
let onOrder = () => {};

/** @param {string} kind @param {*} [body] */
function tell(kind, body) {
  postMessage({kind, body});
}

/**
 * Resolves once this tab alone has a link's lock, which it keeps until the worker ends.
 * @param {string} id @returns {Promise<void>}
 */
function lock(id) {
  return new Promise((resolve, reject) => {
    const queued = new AbortController();
    const notice = setTimeout(tell, HANDOVER_MS, 'elsewhere');
    /** @param {LockOptions} options */
    const ask = options => {
      let held = false;
      navigator.locks.request('billboard ' + id, options, () => {
        held = true;
        takeOver = () => {};
        clearTimeout(notice);
        resolve();
        return new Promise(() => {});
      }).catch(error => {
        if (held) tell('displaced');
        else if (!options.signal?.aborted) reject(error);
      });
    };
    // A phone freezes hidden tabs, which then cannot hand over, so the lock is taken from them.
    takeOver = () => {
      queued.abort();
      ask({steal: true});
    };
    ask({signal: queued.signal});
  });
}

/**
 * Stops the program where it stands if the store has changed under it. The page then starts a new one.
 * @template T @param {Promise<T>} work @returns {Promise<T>}
 */
function unlessDisplaced(work) {
  return work.catch(error => error instanceof Displaced ? new Promise(() => tell('displaced')) : Promise.reject(error));
}

/** @param {Response} response @param {number} most @returns {Promise<Uint8Array>} */
async function readAtMost(response, most) {
  const parts = [];
  const reader = response.body.getReader();
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    most -= part.value.length;
    if (most < 0) {
      await reader.cancel();
      throw new Error('the reply is too long');
    }
    parts.push(part.value);
  }
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}

/** What the program may do. wasm/device.go is the other side. */
const device = {
  /** @param {string} kind @param {string} json */
  tell: (kind, json) => tell(kind, JSON.parse(json)),
  /** @param {string} id */
  async hold(id) {
    await lock(id);
    store = new Store(id);
  },
  load: (/** @type {string} */ file) => unlessDisplaced(store.load(file)),
  loadAll: (/** @type {string} */ file) => unlessDisplaced(store.loadAll(file)),
  save: (/** @type {string} */ file, /** @type {Uint8Array} */ data) => unlessDisplaced(store.save(file, data)),
  erase: (/** @type {string} */ file) => unlessDisplaced(store.erase(file)),
  /** @param {string} url @param {Uint8Array} body @param {number} most @returns {Promise<Uint8Array>} */
  async post(url, body, most) {
    request = new AbortController();
    const options = {method: 'POST', body, credentials: 'omit', referrerPolicy: 'no-referrer', redirect: 'error'};
    return readAtMost(await fetch(url, {...options, signal: request.signal}), most);
  },
  interrupt: () => request.abort(),
  /** @returns {Promise<string>} */
  async nextOrder() {
    if (!orders.length) await new Promise(resolve => { onOrder = resolve; });
    return JSON.stringify(orders.shift());
  },
};

/** @returns {Promise<ArrayBuffer>} the program, whether or not the server's headers made the browser unpack it */
async function download() {
  const response = await fetch('engine.wasm.gz');
  if (!response.ok) throw new Error(`engine.wasm.gz: status ${response.status}`);
  const bytes = await response.arrayBuffer();
  if (new DataView(bytes).getUint16(0) !== 0x1f8b) return bytes;
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer();
}

/** @param {string} link */
async function start(link) {
  let failure = 'not-loaded';
  try {
    const program = await download();
    failure = 'unsupported';
    globalThis.device = {...device, link};
    const go = new Go();
    go.exit = status => status && tell('crashed', {failure: 'broken', detail: `the program ended with status ${status}`});
    const {instance} = await WebAssembly.instantiate(program, go.importObject);
    failure = 'broken';
    await go.run(instance);
    close(); // which frees the lock
  } catch (error) {
    tell('crashed', {failure, detail: String(error)});
  }
}

onmessage = ({data}) => {
  if (data.link) start(data.link);
  if (data.interrupt) device.interrupt();
  if (data.takeOver) takeOver();
  if (data.order) {
    // Each list of choices is whole, so only the latest of those that wait need be saved.
    if (data.order.do === 'choose' && orders.at(-1)?.do === 'choose') orders.pop();
    orders.push(data.order);
    onOrder();
  }
};
