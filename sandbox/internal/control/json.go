package control

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const maxBodyBytes = 1 << 20

// Handle wraps a function in a Gin handler that sends the function's reply as JSON.
func Handle[Reply any](run func(*http.Request) (Reply, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		reply, err := run(c.Request)
		if err != nil {
			Abort(c, err)
			return
		}
		writeJSON(c, http.StatusOK, reply)
	}
}

// HandleBody is Handle for a route with a JSON body, which is decoded strictly. An empty body is treated as {}.
func HandleBody[Body, Reply any](run func(context.Context, Body) (Reply, error)) gin.HandlerFunc {
	return Handle(func(r *http.Request) (Reply, error) {
		var body Body
		if err := readBody(r, &body, maxBodyBytes); err != nil {
			var none Reply
			return none, err
		}
		return run(r.Context(), body)
	})
}

// Abort sends an error and ends the handler chain. An error that has no status of its own is a 400.
func Abort(c *gin.Context, err error) {
	refusal, hasStatus := errors.AsType[*controlapi.Error](err)
	if !hasStatus {
		refusal = &controlapi.Error{Status: http.StatusBadRequest, Message: err.Error()}
	}
	if refusal.Status == http.StatusUnauthorized {
		c.Header("WWW-Authenticate", `Bearer realm="sandbox"`)
	}
	writeJSON(c, refusal.Status, refusal)
	c.Abort()
}

func writeJSON[Reply any](c *gin.Context, status int, reply Reply) {
	c.Header("Content-Type", "application/json")
	c.Status(status)
	// These fail only if the client has disconnected.
	_ = json.MarshalWrite(c.Writer, reply, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	_, _ = c.Writer.WriteString("\n")
}

func readBody[Body any](r *http.Request, body *Body, limit int64) error {
	data, err := io.ReadAll(io.LimitReader(r.Body, limit+1))
	if int64(len(data)) > limit {
		return refuse(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %d MiB", limit>>20)
	}
	if err == nil {
		data, err = charset.Declared(data, "")
	}
	if err == nil && strings.TrimSpace(string(data)) != "" {
		err = json.Unmarshal(data, body, json.RejectUnknownMembers(true))
	}
	if err != nil {
		return describeBodyError(err)
	}
	return nil
}

func refuse(status int, format string, args ...any) error {
	return &controlapi.Error{Status: status, Message: fmt.Sprintf(format, args...)}
}

func describeBodyError(err error) error {
	wrong, ok := errors.AsType[*json.SemanticError](err)
	switch {
	case !ok:
		return fmt.Errorf("the body is not valid JSON: %w", err)
	case wrong.JSONPointer == "":
		return errors.New("the body must be a JSON object")
	case errors.Is(err, json.ErrUnknownName):
		return fmt.Errorf("unknown field %s", safetext.Quote(string(wrong.JSONPointer[1:])))
	}
	want := "a whole number"
	switch wrong.GoType.Kind().String() {
	case "string":
		want = "a string"
	case "bool":
		want = "true or false"
	case "slice":
		want = "a list"
	case "map":
		want = "an object"
	}
	return fmt.Errorf("the field %s must be %s", safetext.Quote(string(wrong.JSONPointer[1:])), want)
}
