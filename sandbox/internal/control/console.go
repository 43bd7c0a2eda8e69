package control

import (
	"cmp"
	"embed"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
)

//go:embed console
var console embed.FS

// ConsolePaths returns the path, below /sandbox, of the console's page and of each of its files.
func ConsolePaths() []string {
	paths := []string{"/"}
	files, _ := console.ReadDir("console") // it is embedded, so it exists
	for _, file := range files {
		paths = append(paths, "/"+file.Name())
	}
	return paths
}

// ServeConsole sends one of the ConsolePaths.
func ServeConsole(c *gin.Context) {
	name := cmp.Or(strings.TrimPrefix(c.FullPath(), prefix), "index.html")
	http.ServeFileFS(c.Writer, c.Request, console, "console/"+name)
}

// RedirectToConsole sends a browser to the console's page.
func (h *Handler) RedirectToConsole(c *gin.Context) { c.Redirect(http.StatusFound, h.BasePath+prefix) }

// isConsolePath reports whether a path is one of the console's files, or a redirect to its page.
func isConsolePath(path string) bool {
	belowSandbox := strings.TrimPrefix(path, "/sandbox")
	return belowSandbox == "" || slices.Contains(ConsolePaths(), belowSandbox)
}
