package hub

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"
)

// pagesWith returns every kind of page, with the same text in each place that a caller or a config file can fill.
func pagesWith(text string) map[string]page {
	samples := []User{{Username: text, DisplayName: text, Password: text, Strategy: text}}
	return map[string]page{
		"sign-in":   {Heading: text, Error: text, SignInAction: text, ClientID: text, Username: text, Samples: samples},
		"form_post": {Heading: text, FormPostAction: text, FormPostValues: url.Values{text: {text}}},
		"error":     {Heading: text, Error: text},
		"sign-out":  {Heading: text},
	}
}

// parsePage reads a page as a browser does. It lists the elements, attributes and texts, without the random nonce.
func parsePage(t *testing.T, p page) []string {
	t.Helper()
	response := httptest.NewRecorder()
	p.write(response, http.StatusOK)
	document, err := html.Parse(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	var items []string
	for node := range document.Descendants() {
		items = append(items, node.Data)
		for _, attribute := range node.Attr {
			if attribute.Key != "nonce" {
				items = append(items, attribute.Key+"="+attribute.Val)
			}
		}
	}
	return items
}

func TestEveryValueOnAPageStaysText(t *testing.T) {
	const harmless = "PLACEHOLDER"
	wantPlaces := map[string]int{"sign-in": 10, "form_post": 5, "error": 3, "sign-out": 2}
	for _, hostile := range []string{
		`"><script>alert(1)</script>`, `' onfocus='alert(1)`, `" onfocus="alert(1)`, `</title></style></script><img src=x>`,
		`<!--`, `&lt;b&gt; &amp; &#34;`, "a\rb", `{{.Nonce}}`,
	} {
		for name, p := range pagesWith(hostile) {
			want := parsePage(t, pagesWith(harmless)[name])
			if places := strings.Count(strings.Join(want, " "), harmless); places != wantPlaces[name] {
				t.Fatalf("the %s page shows the text in %d places, want %d", name, places, wantPlaces[name])
			}
			for i := range want {
				want[i] = strings.ReplaceAll(want[i], harmless, hostile)
			}
			if got := parsePage(t, p); !slices.Equal(got, want) {
				t.Errorf("%q changes the %s page:\ngot  %q\nwant %q", hostile, name, got, want)
			}
		}
	}
}
