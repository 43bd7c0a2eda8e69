package tenantclient

import "testing"

// New sends nothing, so no host here is contacted.
func TestPlainHTTPIsOnlyForLoopback(t *testing.T) {
	for url, isAllowed := range map[string]bool{
		"https://cc.example/cc": true, "http://127.0.0.1:1": true, "http://[::1]:1": true, "http://LocalHost:1": true,
		"http://cc.example": false, "http://localhost.example": false, "http://127.0.0.1.example": false, "cc.example": false,
	} {
		_, asTenant := New(Options{URL: url, Token: "t"})
		_, asTokenURL := New(Options{URL: "https://cc.example", TokenURL: url, ClientID: "c", Secret: "s"})
		if (asTenant == nil) != isAllowed || (asTokenURL == nil) != isAllowed {
			t.Errorf("%s: got %v and %v", url, asTenant, asTokenURL)
		}
	}
}
