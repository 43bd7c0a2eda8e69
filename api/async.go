package api

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/serving/async"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

// asyncLocationHeader says where the result of an asynchronous call is.
const asyncLocationHeader = "GW-Async-Location"

// serveAsPreferred handles a request that has the header Prefer. An asynchronous call is an ordinary call, whose response is stored.
func (a *API) serveAsPreferred(w http.ResponseWriter, r *http.Request, route router.Route) {
	preference := async.ParsePrefer(r.Header[request.PreferHeader])
	if !preference.IsAsync || !canBeAsynchronous(r, route) {
		a.serveAtOnce(w, r, route)
		return
	}
	caller, err := a.pipeline.Authenticator.Authenticate(r)
	isAlwaysAccepted := preference.HasWait && preference.Wait == 0
	if err != nil || a.pipeline.RefusesBasic(caller) || route.Endpoint == nil && !isAlwaysAccepted {
		a.serveAtOnce(w, r, route) // it returns the 401 or the 404
		return
	}

	r = r.Clone(r.Context())
	size, malformed := holdStartOfBody(r, route)
	if malformed != nil && !isAlwaysAccepted {
		a.serveCall(w, r, incoming{route: route, caller: caller, refusal: malformed})
		return
	}
	next := incoming{route: route, injection: a.findFault(r, route)}
	endsInTime := preference.Wait > next.injection.Delay
	if endsInTime || next.injection.Drop != "" {
		a.serveCall(w, r, next)
		return
	}

	next.caller = caller
	release := func() {}
	if next.injection.Delay > 0 {
		if release, err = a.holdWholeBody(r, size); err != nil {
			a.serveCall(w, r, incoming{route: route, caller: caller, refusal: err})
			return
		}
	}
	detached := r.WithContext(context.WithoutCancel(r.Context()))
	a.accept(w, detached, next, preference.Wait, release)
}

// canBeAsynchronous is false for a caller with no credentials, who could not read the result, and for the Async API itself.
func canBeAsynchronous(r *http.Request, route router.Route) bool {
	isAsyncAPI := route.Endpoint != nil && route.Endpoint.BasePath == builtin.AsyncAPI
	return r.Header.Get("Authorization") != "" && !isAsyncAPI
}

// accept sends the 202. Without a delay, the call has already run by then.
func (a *API) accept(w http.ResponseWriter, r *http.Request, next incoming, wait time.Duration, release func()) {
	accepted := &async.Request{
		ID:       domain.NewID(),
		Owner:    async.OwnerOf(r, next.caller),
		Method:   trace.Keep(r.Method),
		Path:     trace.Keep(pathWithoutRest(r, next.route)),
		RawQuery: trace.Keep(r.URL.RawQuery),
		Accepted: a.now(),
	}
	next.asyncID = accepted.ID
	next.correlationID = trace.Begin(r).CorrelationID
	a.pipeline.AsyncRequests.Accept(accepted)
	ended := make(chan struct{})
	run := func() {
		defer release()
		defer close(ended)
		a.runAndStore(r, next, accepted)
	}
	if next.injection.Delay == 0 {
		run()
	} else {
		go run()
	}
	// The call cannot end within the wait, unless a reset or a shutdown ends its delay.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(wait + time.Minute)) // fails only if deadlines are unsupported
	select {
	case <-ended:
	case <-time.After(wait):
	}
	w.Header().Set(asyncLocationHeader, builtin.AsyncRequestsPath+accepted.ID)
	w.Header().Set("Preference-Applied", "respond-async")
	w.Header().Set(trace.CorrelationHeader, next.correlationID)
	w.WriteHeader(http.StatusAccepted)
}

func (a *API) runAndStore(r *http.Request, next incoming, accepted *async.Request) {
	written := &storedResponse{header: http.Header{}}
	a.serveCall(written, r, next)
	written.header.Del("Content-Length")
	if r.Method == http.MethodHead {
		written.body = nil
	}
	response := &async.Response{Completed: a.now(), Status: written.status, Header: written.header, Body: written.body}
	a.pipeline.AsyncRequests.Complete(accepted, response)
}

func (a *API) now() time.Time {
	if a.config.Auth.Now == nil {
		return time.Now()
	}
	return a.config.Auth.Now()
}

func pathWithoutRest(r *http.Request, route router.Route) string {
	if route.Endpoint != nil {
		return route.Endpoint.Href(route.IDs)
	}
	if _, within, hasRest := strings.Cut(r.URL.EscapedPath(), "/rest/"); hasRest {
		return "/" + within
	}
	return r.URL.EscapedPath()
}

// holdStartOfBody reads as much as an ordinary JSON body can have. It returns the size of the whole body, or the most that it can
// be, and an error if the body is not well-formed. A larger body is checked when the call runs.
func holdStartOfBody(r *http.Request, route router.Route) (size int64, malformed error) {
	if r.Body == nil || r.Body == http.NoBody {
		return 0, nil
	}
	start, err := io.ReadAll(io.LimitReader(r.Body, request.MaxJSON+1))
	rest := r.Body
	r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(start), rest))
	switch {
	case err != nil:
		return 0, problem.Bad("", "was cut off, or came too slowly; nothing was stored")
	case len(start) > request.MaxJSON && r.ContentLength < 0:
		return drain.MaxBody, nil
	case len(start) > request.MaxJSON:
		return r.ContentLength, nil
	}
	r.Body = io.NopCloser(bytes.NewReader(start))
	if route.Endpoint == nil || route.Endpoint.Operation(r.Method) == nil || !route.Endpoint.Operation(r.Method).TakesBody() {
		return int64(len(start)), nil
	}
	return int64(len(start)), request.CheckWellFormed(start, r.Header.Get("Content-Type"))
}

// holdWholeBody reads the rest of the body, because the connection is gone by the time that a delayed call runs.
func (a *API) holdWholeBody(r *http.Request, size int64) (release func(), err error) {
	if size > drain.MaxBody {
		return nil, problem.New(http.StatusRequestEntityTooLarge, problem.TooLarge, "The body of a delayed call is larger than 36 MiB.")
	}
	headerBytes := len(r.URL.RawQuery)
	for _, values := range r.Header {
		headerBytes += len(strings.Join(values, ""))
	}
	release, err = a.pipeline.AsyncRequests.Reserve(int(size) + headerBytes)
	if err != nil {
		return nil, problem.New(http.StatusServiceUnavailable, problem.TooManyAsyncCalls, "The call was not accepted: %v. Try again later.", err)
	}
	if size == 0 && (r.Body == nil || r.Body == http.NoBody) {
		return release, nil
	}
	whole, err := io.ReadAll(io.LimitReader(r.Body, size+1))
	if err != nil || int64(len(whole)) > size {
		release()
		return nil, problem.Bad("", "was cut off, or is too large; nothing was stored")
	}
	r.Body = io.NopCloser(bytes.NewReader(whole))
	return release, nil
}

// storedResponse is an http.ResponseWriter that keeps the response in memory.
type storedResponse struct {
	status int
	header http.Header
	body   []byte
}

func (s *storedResponse) Header() http.Header    { return s.header }
func (s *storedResponse) WriteHeader(status int) { s.status = status }

func (s *storedResponse) Write(text []byte) (int, error) {
	s.body = append(s.body, text...)
	return len(text), nil
}
