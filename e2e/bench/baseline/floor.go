package main

import (
	"log/slog"
	"net/http"
	"os"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/logging"
)

// The floor does what cloudapi must do for any request, and checks nothing: the timeouts, two headers and the log line.
// It logs with cloudapi's own code, so the difference between the two servers is the checks, the rendering and the recording.

// setTimeouts uses the values in sandbox/listener.go.
func setTimeouts(server *http.Server) {
	server.ReadHeaderTimeout = 10 * time.Second
	server.ReadTimeout = time.Minute
	server.WriteTimeout = 2 * time.Minute
	server.IdleTimeout = time.Minute
}

func floor(body []byte) gin.HandlerFunc {
	logger := logging.JSON(logging.NewBatch(os.Stderr), slog.LevelInfo)
	return func(c *gin.Context) {
		call := trace.Begin(c.Request)
		call.Sub = "acme_fullaccess"
		call.ClientID = "acme_fullaccess"
		call.SessionUser = "serviceuser"
		call.PathTemplate = "/claim/v1/claims/{claimId}"
		c.Header(trace.CorrelationHeader, call.CorrelationID)
		c.Header("X-Content-Type-Options", "nosniff")
		call.End(logger, http.StatusOK, "")
		c.Data(http.StatusOK, "application/json", body)
	}
}
