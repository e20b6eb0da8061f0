// Keeps a page going on a device that sleeps, and notices when someone comes back to it.

/** Someone who was away this long has arrived anew. A quick return would show when they finished ticking. */
const ARRIVAL_MS = 10 * 60_000;
const GLANCE_MS = 5000;

/** @param {{arrived: () => void, returned: () => void}} on a return is after any absence, or with the network */
export function watchPresence(on) {
  let seen = Date.now();
  const look = () => {
    if (document.hidden) return;
    // Timers stand still while a device sleeps, but the date does not.
    const away = Date.now() - seen;
    seen = Date.now();
    if (away > ARRIVAL_MS) on.arrived();
    if (away > GLANCE_MS) on.returned();
  };
  setInterval(look, 1000);
  document.addEventListener('visibilitychange', look);
  addEventListener('online', on.returned);
}

let wanted = false;
/** @type {Promise<WakeLockSentinel|undefined>|undefined} */
let wakeLock;

/** Stops the screen from locking, where the browser allows that. @param {boolean} awake */
export function keepAwake(awake) {
  if (awake === wanted) return;
  wanted = awake;
  renew();
}

function renew() {
  wakeLock?.then(held => held?.release());
  wakeLock = wanted && !document.hidden ? navigator.wakeLock?.request('screen').catch(() => undefined) : undefined;
}

// A browser takes the lock away whenever the page is hidden.
document.addEventListener('visibilitychange', renew);
