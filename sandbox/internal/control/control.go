// Package control serves the routes under /sandbox/ and the console. They are no part of Cloud API,
// and they can mint any token, so guard.go stands in front of them.
package control

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/charset"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/sandbox/internal/clock"
	"github.com/cloudapi/cloudapi/sandbox/internal/faults"
	"github.com/cloudapi/cloudapi/sandbox/internal/recorder"
	"github.com/cloudapi/cloudapi/sandbox/internal/usage"
)

const (
	prefix       = "/sandbox/"
	maxBodyBytes = 1 << 20
)

// Backend is the server that is controlled. Errors of Mint and Explain are the request's fault.
type Backend interface {
	Mint(request controlapi.TokenRequest) (string, error)
	Explain(ctx context.Context, request controlapi.ExplainRequest) (trace.Explanation, error)
	// Caller returns who holds a token, or who sends none.
	Caller(token string) (*auth.Caller, error)
	RotateKey(keepOld bool) (keyID string, err error)
	ResetData()
	Personas() []Persona
	// ClaimIDs returns those of the first claims.
	ClaimIDs(limit int) []string
	// ExamplePaths returns, for each endpoint's template, a path with ids that exist.
	ExamplePaths() map[string]string
}

// Handler serves the control routes.
type Handler struct {
	Guard
	Backend   Backend
	Catalogue role.Catalogue
	Clock     *clock.Clock
	Faults    *faults.Table
	Recorder  *recorder.Recorder
	Usage     *usage.Tally
	App       string
	// Strict makes the console use full paths.
	Strict bool
}

// Handles reports whether a path is the handler's to answer.
func (h *Handler) Handles(path string) bool {
	return strings.HasPrefix(path, prefix) || !h.Disabled && (path == "/" || path == "/sandbox")
}

// route is one operation. Its reply is any value that encodes as JSON.
type route func(*Handler, *http.Request) (reply any, err error)

func routes(name string) map[string]route {
	const get, post = http.MethodGet, http.MethodPost
	return map[string]map[string]route{
		"health":      {get: (*Handler).health},
		"tokens":      {post: withBody((*Handler).mint)},
		"reset":       {post: withBody((*Handler).reset)},
		"clock":       {get: (*Handler).readClock, post: withBody((*Handler).moveClock)},
		"keys/rotate": {post: withBody((*Handler).rotateKey)},
		"faults":      {post: withBody((*Handler).addFault), http.MethodDelete: (*Handler).removeFaults},
		"calls":       {get: (*Handler).calls},
		"explain":     {post: withBody((*Handler).explain)},
		"suggest":     {get: (*Handler).suggest},
		"personas":    {get: (*Handler).personas},
		"access":      {get: (*Handler).access},
	}[name]
}

//go:embed console
var console embed.FS

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Content-Security-Policy",
		"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "+
			"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'")
	if err := h.serve(w, r); err != nil {
		refusal, worded := errors.AsType[*controlapi.Error](err)
		if !worded {
			refusal = &controlapi.Error{Status: http.StatusBadRequest, Message: err.Error()}
		}
		if refusal.Status == http.StatusUnauthorized {
			header.Set("WWW-Authenticate", `Bearer realm="sandbox"`)
		}
		WriteJSON(w, refusal.Status, refusal)
	}
}

func (h *Handler) serve(w http.ResponseWriter, r *http.Request) error {
	name, underPrefix := strings.CutPrefix(r.URL.Path, prefix)
	file := "console/" + name
	if name == "" {
		file += "index.html"
	}
	_, err := console.ReadFile(file)
	isPage := !underPrefix || err == nil
	if name != "health" {
		if err := h.check(r, isPage); err != nil {
			return err
		}
	}

	method, methods := r.Method, routes(name)
	if method == http.MethodHead {
		method = http.MethodGet
	}
	if isPage {
		methods = map[string]route{http.MethodGet: nil}
	}
	run, allowed := methods[method]
	switch {
	case methods == nil:
		return refuse(http.StatusNotFound, "there is no such control route")
	case !allowed:
		w.Header().Set("Allow", strings.Join(slices.Sorted(maps.Keys(methods)), ", "))
		return refuse(http.StatusMethodNotAllowed, "this route takes %s", w.Header().Get("Allow"))
	case !underPrefix:
		http.Redirect(w, r, prefix, http.StatusFound)
	case isPage:
		http.ServeFileFS(w, r, console, file)
	default:
		reply, err := run(h, r)
		if err != nil {
			return err
		}
		WriteJSON(w, http.StatusOK, reply)
	}
	return nil
}

func refuse(status int, format string, args ...any) error {
	return &controlapi.Error{Status: status, Message: fmt.Sprintf(format, args...)}
}

// WriteJSON sends a reply.
func WriteJSON(w http.ResponseWriter, status int, reply any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	// These fail only if the client has left.
	_ = json.MarshalWrite(w, reply, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	_, _ = io.WriteString(w, "\n")
}

// withBody decodes a route's body strictly. An empty one is an empty object.
func withBody[Body any](run func(*Handler, context.Context, Body) (any, error)) route {
	return func(h *Handler, r *http.Request) (any, error) {
		data, err := io.ReadAll(io.LimitReader(r.Body, maxBodyBytes+1))
		if len(data) > maxBodyBytes {
			return nil, refuse(http.StatusRequestEntityTooLarge, "the body is larger than the limit of 1 MiB")
		}
		if err == nil {
			data, err = charset.Declared(data, "")
		}
		var body Body
		if err == nil && strings.TrimSpace(string(data)) != "" {
			err = json.Unmarshal(data, &body, json.RejectUnknownMembers(true))
		}
		if err != nil {
			return nil, describeBodyError(err)
		}
		return run(h, r.Context(), body)
	}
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
