package control

import (
	"io"
	"net/http"

	"github.com/gin-gonic/gin"
)

// Export returns the handler that streams the data file. If export fails after the response has started, the JSON is left
// unterminated, so a client cannot mistake it for a complete file.
func Export(export func(io.Writer) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		c.Header("Content-Type", "application/json")
		c.Header("Cache-Control", "no-store")
		c.Status(http.StatusOK)
		if c.Request.Method == http.MethodHead {
			return
		}
		if err := export(c.Writer); err != nil && !c.Writer.Written() {
			Abort(c, refuse(http.StatusInternalServerError, "the export failed; see the server's log for the cause"))
		}
	}
}
