// The files of one link, in IndexedDB.
//
// Version 1 of the database "billboard" has two object stores. "files" holds bytes under [file, link's id], and
// "stamps" holds, under the id, a random text that changes with every write.

const DATABASE = 'billboard';
const VERSION = 1;

/** The store is not as this tab left it: another has taken over, or the browser has cleared it. */
export class Displaced extends Error {}

/**
 * @param {boolean} create is false for a reader, so that merely opening a link leaves nothing behind
 * @returns {Promise<IDBDatabase|undefined>}
 */
function connect(create) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(DATABASE, VERSION);
    let absent = false;
    opening.onupgradeneeded = () => {
      absent = !create;
      if (absent) return opening.transaction.abort();
      opening.result.createObjectStore('files');
      opening.result.createObjectStore('stamps');
    };
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = event => {
      event.preventDefault();
      if (absent) resolve(undefined);
      else reject(opening.error);
    };
  });
}

/** Its methods must not be called concurrently. */
export class Store {
  #id;
  /** @type {IDBDatabase|undefined} */
  #database;
  /** @type {string|undefined} as last seen: empty if there was none, and undefined before the first look */
  #stamp;

  /** @param {string} id */
  constructor(id) {
    this.#id = id;
  }

  /** @param {string} file @returns {Promise<Uint8Array|undefined>} */
  load(file) {
    return this.#transact('readonly', files => files.get([file, this.#id]));
  }

  /** @param {string} file @returns {Promise<Uint8Array[]>} the file of that name of every link on the device */
  async loadAll(file) {
    return await this.#transact('readonly', files => files.getAll(IDBKeyRange.bound([file], [file, []]))) ?? [];
  }

  /** @param {string} file @param {Uint8Array} data @returns {Promise<*>} once it is on disk */
  save(file, data) {
    return this.#transact('readwrite', files => files.put(data, [file, this.#id]));
  }

  /** @param {string} file @returns {Promise<*>} once that is on disk */
  erase(file) {
    return this.#transact('readwrite', files => files.delete([file, this.#id]));
  }

  /**
   * Acts only if nobody else has written since this tab last looked. A tab that loses its lock learns so too late,
   * and this is what stops it from saving, and so from sending, a second post for a round.
   * @param {IDBTransactionMode} mode @param {(files: IDBObjectStore) => IDBRequest} act @returns {Promise<*>}
   */
  async #transact(mode, act) {
    const writes = mode === 'readwrite';
    await this.#connect(writes);
    if (!this.#database) {
      if (this.#stamp) throw new Displaced();
      this.#stamp = '';
      return undefined;
    }
    const transaction = this.#database.transaction(['files', 'stamps'], mode, {durability: 'strict'});
    const stamps = transaction.objectStore('stamps');
    return new Promise((resolve, reject) => {
      let stamp, action;
      const look = stamps.get(this.#id);
      look.onsuccess = () => {
        const found = look.result ?? '';
        if (found !== (this.#stamp ?? found)) return reject(new Displaced());
        stamp = writes ? crypto.randomUUID() : found;
        if (writes) stamps.put(stamp, this.#id);
        action = act(transaction.objectStore('files'));
      };
      transaction.onabort = () => reject(transaction.error ?? new Error('the browser gave the write up'));
      transaction.oncomplete = () => {
        this.#stamp = stamp ?? this.#stamp;
        resolve(action?.result);
      };
    });
  }

  /** Connects again after the browser has closed the database, as it does to clear it. @param {boolean} create */
  async #connect(create) {
    if (this.#database) return;
    const database = this.#database = await connect(create);
    if (!database) return;
    database.onclose = database.onversionchange = () => {
      database.close();
      this.#database = undefined;
    };
  }
}
