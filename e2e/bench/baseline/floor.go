package main

import (
	"log/slog"
	"net/http"
	"os"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/cloudapi/cloudapi/internal/trace/logging"
)

// The floor is Gin with cloudapi's timeouts, two of its headers and its log line. It checks nothing, and sends constant bytes.
// It writes the line with cloudapi's own log handler, so that the ratio of the two does not count that handler's gain.

// setTimeouts uses the values in sandbox/listener.go.
func setTimeouts(server *http.Server) {
	server.ReadHeaderTimeout = 10 * time.Second
	server.ReadTimeout = time.Minute
	server.WriteTimeout = 2 * time.Minute
	server.IdleTimeout = time.Minute
}

func floor(body []byte) gin.HandlerFunc {
	output := logging.NewBatch(os.Stderr) // as in cloudapi, a line does not cost a system call
	handler := logging.JSON(output, slog.LevelInfo).Handler()
	return func(c *gin.Context) {
		began := time.Now()
		correlationID := uuid.NewString()
		c.Header("X-Correlation-Id", correlationID)
		c.Header("X-Content-Type-Options", "nosniff")

		ended := time.Now()
		elapsedMs := float64(ended.Sub(began).Microseconds()) / 1000
		line := slog.NewRecord(ended, slog.LevelInfo, "request", 0)
		line.AddAttrs(
			slog.String("sub", "acme_fullaccess"), slog.String("clientId", "acme_fullaccess"), slog.String("user", ""),
			slog.String("sessionUser", "serviceuser"), slog.String("method", c.Request.Method), slog.String("path", c.Request.URL.Path),
			slog.String("pathTemplate", "/claim/v1/claims/{claimId}"), slog.Int("status", http.StatusOK), slog.String("reason", ""),
			slog.Float64("elapsedTimeMs", elapsedMs), slog.String("correlationId", correlationID),
		)
		_ = handler.Handle(c, line) // there is nowhere to report a logging error
		c.Data(http.StatusOK, "application/json", body)
	}
}
