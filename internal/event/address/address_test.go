package address

import "testing"

func TestPlainHTTPIsOnlyForThisMachine(t *testing.T) {
	for text, want := range map[string]string{
		"https://example.org": "https://example.org/", "https://example.org/a b/": "https://example.org/a%20b/",
		"http://localhost:8080": "http://localhost:8080/", "http://[::1]:80/": "http://[::1]:80/",
		"http://example.org": "", "http://localhost.example.org": "", "http://192.0.2.1": "", "example.org": "", "https://": "",
		"ftp://localhost": "", "https://a:b@example.org": "", "https://example.org/#": "", "https://example.org/?a": "",
	} {
		if got, err := Parse(text); got != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %q and %v, want %q", text, got, err, want)
		}
	}
}
