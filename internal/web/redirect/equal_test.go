package redirect

import "testing"

func TestAnEmptyPathEqualsASlash(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"http://localhost:3000", "http://localhost:3000/"}:             true,
		{"https://site.example?a=/b", "https://site.example/?a=/b"}:     true,
		{"http://[::1]:3000", "http://[::1]:3000/"}:                     true,
		{"app://callback", "app://callback/"}:                           true,
		{"https://site.example", "https://site.example//"}:              false,
		{"https://site.example", "https://site.example/?"}:              false,
		{"https://site.example", "https://site.example#/"}:              false,
		{"https://site.example", "https://site.example.other/"}:         false,
		{"https://site.example/cb", "https://site.example/cb/"}:         false,
		{"https://site.example?a=b", "https://site.example?a=b/"}:       false,
		{"app:/cb?to=http://a.example", "app:/cb?to=http://a.example/"}: false,
		{"", "/"}: false,
	} {
		for _, compare := range []func(a, b string) bool{Equal, Matches} {
			if compare(pair[0], pair[1]) != want || compare(pair[1], pair[0]) != want {
				t.Errorf("comparing %q: want %v in both directions", pair, want)
			}
		}
	}
}

func TestOnlyMatchesIgnoresALoopbackPort(t *testing.T) {
	const registered, given = "http://127.0.0.1", "http://127.0.0.1:4711/"
	if !Matches(registered, given) || Equal(registered, given) {
		t.Errorf("Matches is %v, and Equal is %v", Matches(registered, given), Equal(registered, given))
	}
}
