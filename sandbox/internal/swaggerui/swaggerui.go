// Package swaggerui serves Swagger UI from embedded files, so that it works offline.
package swaggerui

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"embed"
	"io"
	"mime"
	"net/http"
	"path"

	"github.com/gin-gonic/gin"
	"github.com/swaggest/swgui/v5/static"
)

// Root is the path of the page.
const Root = "/resources/swagger-ui"

// RedirectPath is the path of Swagger UI's OAuth redirect URI.
const RedirectPath = Root + "/oauth2-redirect.html"

//go:embed index.html start.js oauth2-redirect.html oauth2-redirect.js
var page embed.FS

// RedirectToPage adds the trailing slash. The redirect is relative, so that it works behind a proxy.
func RedirectToPage(c *gin.Context) {
	c.Header("Location", path.Base(Root)+"/")
	c.Status(http.StatusFound)
}

// ServeFile sends the page, or the file in the parameter "file". If there is no such file, it passes the request on.
func ServeFile(c *gin.Context) {
	name := cmp.Or(c.Param("file"), "index.html")
	content, err := read(name)
	if err != nil {
		return
	}
	c.Header("Content-Type", mime.TypeByExtension(path.Ext(name)))
	c.Header("X-Content-Type-Options", "nosniff")
	c.Header("Content-Security-Policy",
		"default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'")
	_, _ = c.Writer.Write(content) // fails only if the client has disconnected
	c.Abort()
}

// read decompresses a file on demand. The library's own handler would read every file at startup.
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
