package page

import (
	"net/http/httptest"
	"os"
	"testing"
)

func TestTheStore(t *testing.T) {
	browser, server := startBrowser(t), httptest.NewServer(Handler())
	t.Cleanup(server.Close)
	golden, err := os.ReadFile("testdata/store-v1.json")
	check(t, err)
	page := browser.open(server.URL).on("no-link")
	for _, c := range []struct{ name, script, want string }{
		{"opens version 1", `
			const golden = ` + string(golden) + `, opening = indexedDB.open(golden.name, golden.version);
			opening.onupgradeneeded = () => Object.entries(golden.stores).forEach(([name, rows]) => {
				const made = opening.result.createObjectStore(name);
				for (const [key, value] of rows) made.put(Array.isArray(value) ? Uint8Array.from(value) : value, key);
			});
			await new Promise(resolve => { opening.onsuccess = resolve; });
			opening.result.close();
			const store = new Store('aaaaaaaaaaaaaaaa');
			return [await store.load('member.json'), ...await store.loadAll('ledger.json')].join(' ');`, "4,5 1,2 3"},
		{"refuses a tab that another has overtaken", `
			const old = new Store('id'), next = new Store('id');
			await old.save('post', Uint8Array.of(1));
			await next.load('post');
			await next.save('post', Uint8Array.of(2));
			const refused = await old.save('post', Uint8Array.of(3)).catch(error => error instanceof Displaced);
			return [refused, await new Store('id').load('post')];`, "true,2"},
		{"returns once a write is on disk", `
			const begin = IDBDatabase.prototype.transaction, completed = [], store = new Store('id');
			IDBDatabase.prototype.transaction = function (...args) {
				const transaction = begin.apply(this, args);
				transaction.addEventListener('complete', () => completed.push(transaction.durability));
				return transaction;
			};
			await store.save('post', Uint8Array.of(1));
			await store.erase('post');
			return completed.join();`, "strict,strict"},
	} {
		if got := page.eval("import('./store.js').then(async ({Store, Displaced}) => {%s})", c.script); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
