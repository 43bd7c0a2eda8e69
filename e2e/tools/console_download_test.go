package tools

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cloudapi/cloudapi/sandbox"
)

// A proxy serves the export, so that it can truncate the first download.
func TestConsoleDownloadsOnlyAWholeExport(t *testing.T) {
	const export = `{"claims": []}`
	s := start(t, func(c *sandbox.Config) { c.ControlToken = "t0ken" })
	var requests atomic.Int32
	routes := http.NewServeMux()
	routes.Handle("/", httputil.NewSingleHostReverseProxy(must(url.Parse(s.URL))))
	routes.HandleFunc("GET /sandbox/data", func(w http.ResponseWriter, r *http.Request) {
		if got := r.Header.Get("Authorization"); got != "Bearer t0ken" {
			t.Errorf("the export was requested with the Authorization header %q", got)
		}
		if requests.Add(1) == 1 {
			w.Header().Set("Content-Length", "1000")
		}
		_, _ = io.WriteString(w, export)
	})
	proxy := httptest.NewServer(routes)
	t.Cleanup(proxy.Close)

	folder := t.TempDir()
	b := browse(t, proxy.URL+"/sandbox/#data")
	must(chromedp.Call(b.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder}))
	b.enter("#control-token", "t0ken"+kb.Enter)
	b.shows("#types", "Claim")
	b.click("#download")
	b.shows("#notice", "The export was cut off")
	equal(t, "saved files", len(must(os.ReadDir(folder))), 0)
	b.click("#download")
	eventually(t, "data.json is saved", func() bool {
		saved, _ := os.ReadFile(filepath.Join(folder, "data.json"))
		return string(saved) == export
	})
}
