// Package ginengine creates Gin engines with this project's settings.
package ginengine

import (
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/cloudapi/cloudapi/internal/web/ginmode" // must be initialized before Gin
)

func init() { ginmode.Restore() }

// leaveDebugMode runs once, because Gin's mode is global. In debug mode Gin prints to standard output.
var leaveDebugMode = sync.OnceFunc(func() {
	if gin.IsDebugging() {
		gin.SetMode(gin.ReleaseMode)
	}
})

// New returns an engine with no middleware. It never redirects, so every path gets its response from a handler.
func New() *gin.Engine {
	leaveDebugMode()
	engine := gin.New()
	engine.RedirectTrailingSlash = false
	return engine
}
