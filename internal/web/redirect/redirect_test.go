package redirect

import "testing"

func TestOnlyThePortOfALoopbackAddressMayDiffer(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"http://127.0.0.1/cb", "http://127.0.0.1:4711/cb"}:          true,
		{"http://[::1]:80/cb", "http://[::1]:4711/cb"}:               true,
		{"http://[::1]/cb", "http://[::1]:4711/cb"}:                  true,
		{"app.example:/cb", "app.example:/cb"}:                       true,
		{"http://localhost:3000/cb", "http://localhost:3001/cb"}:     false,
		{"https://127.0.0.1/cb", "https://127.0.0.1:4711/cb"}:        false,
		{"http://127.0.0.1/cb", "http://127.0.0.1:99999/cb"}:         false,
		{"http://127.0.0.1/cb", "http://127.0.0.1:1@a.example/cb"}:   false,
		{"http://127.0.0.1/cb", "http://127.0.0.1:1/cb/../x"}:        false,
		{"https://site.example/cb", "https://SITE.example/cb"}:       false,
		{"https://site.example/cb", "https://site.example/cb?next="}: false,
	} {
		if got := Matches(pair[0], pair[1]); got != want {
			t.Errorf("Matches%q is %v", pair, got)
		}
	}
}

func TestWhatCanBeRegistered(t *testing.T) {
	for uri, want := range map[string]bool{
		"https://site.example/cb?a=b": true, "app.example:/cb": true,
		"/cb": false, "localhost:3000/cb": false, "javascript://x/%0aalert(1)": false, "https://a.example/#x": false,
		"https://u@a.example/": false, "https://*.example/": false, "https://a.example/ https://b.example/": false,
	} {
		if err := Check(uri); (err == nil) != want {
			t.Errorf("Check(%q) is %v", uri, err)
		}
	}
}
