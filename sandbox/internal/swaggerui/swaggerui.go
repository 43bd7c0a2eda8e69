// Package swaggerui serves Swagger UI from embedded files, so that it works offline.
package swaggerui

import (
	"bytes"
	"compress/gzip"
	"embed"
	"io"
	"mime"
	"net/http"
	"path"
	"strings"

	"github.com/swaggest/swgui/v5/static"
)

const root = "/resources/swagger-ui"

// RedirectPath is where a sign-in from Swagger UI ends.
const RedirectPath = root + "/oauth2-redirect.html"

//go:embed index.html start.js oauth2-redirect.html oauth2-redirect.js
var page embed.FS

// Serve answers a GET at or under root. It reports false, having sent nothing, if there is no such file.
func Serve(w http.ResponseWriter, r *http.Request) bool {
	name, ok := strings.CutPrefix(r.URL.Path, root)
	if !ok || name != "" && name[0] != '/' || r.Method != http.MethodGet && r.Method != http.MethodHead {
		return false
	}
	switch name {
	case "":
		w.Header().Set("Location", path.Base(root)+"/") // relative, so that it holds behind a proxy
		w.WriteHeader(http.StatusFound)
		return true
	case "/":
		name = "/index.html"
	}
	content, err := read(name[1:])
	if err != nil {
		return false
	}
	w.Header().Set("Content-Type", mime.TypeByExtension(path.Ext(name)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'")
	_, _ = w.Write(content) // fails only if the client has left
	return true
}

// read unpacks a file when it is asked for. The library's own handler reads them all as the program starts.
func read(name string) ([]byte, error) {
	if content, err := page.ReadFile(name); err == nil {
		return content, nil
	}
	packed, err := static.FS.ReadFile(name + ".gz")
	if err != nil {
		return nil, err
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(unpacked)
}
