package sandbox

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// instance is a private sandbox. It has its own store, clock, hub and control routes, and shares the rest with its server.
type instance struct {
	*Server
	id      string
	created time.Time
	// lastCall is the time from created to the end of the last call.
	lastCall  atomic.Int64
	openCalls atomic.Int64
	// idleTimer is nil if the instance never ends by itself.
	idleTimer *time.Timer
}

// newInstance starts from a data file, or from the server's present data if data is nil.
func (s *Server) newInstance(id string, data []byte) (*instance, error) {
	own := &Server{
		config:    s.config,
		refused:   s.refused,
		directory: s.directory,
		roles:     s.roles,
		learned:   s.learned,
		listener:  s.listener,
		stopping:  s.stopping,
		parent:    s,
		basePath:  instancesPath + id,
	}
	own.URL = s.URL + own.basePath
	beforeInstance := s.issuerUpToInstance()
	own.Issuer = beforeInstance + own.basePath + strings.TrimPrefix(s.Issuer, beforeInstance)
	own.config.Logger = slog.New(withInstance{s.config.Logger.Handler(), slog.String("instance", id)})
	own.config.Data = data
	if data == nil {
		own.store = s.store.Fork()
	} else {
		own.store = s.store.EmptyFork()
	}
	if err := own.assemble(s.control.Catalogue); err != nil {
		own.store.Close()
		return nil, err
	}
	return &instance{Server: own, id: id, created: time.Now()}, nil
}

// issuerUpToInstance returns the part of the issuer that an instance's path follows: the host, and any prefix before /oauth2/.
func (s *Server) issuerUpToInstance() string {
	afterScheme := strings.Index(s.Issuer, "://") + len("://")
	hostAndPath := s.Issuer[afterScheme:]
	before, _, isHubPath := strings.Cut(hostAndPath, "/oauth2/")
	if !isHubPath {
		before, _, _ = strings.Cut(hostAndPath, "/")
	}
	return s.Issuer[:afterScheme] + before
}

// precedesInstanceIssuer reports whether a path starts an instance's issuer, or the discovery document of RFC 8414.
func (s *Server) precedesInstanceIssuer(path string) bool {
	issuer, err := url.Parse(s.issuerUpToInstance())
	return err == nil && strings.TrimPrefix(path, "/.well-known/oauth-authorization-server") == issuer.Path
}

func (i *instance) describe(baseURL string) controlapi.Instance {
	own := baseURL + i.basePath
	return controlapi.Instance{ID: i.id, URL: own, TokenURL: own + i.hubPath() + "/v1/token", Issuer: i.Issuer}
}

// serve removes the instance's own path from a request, so that no handler needs to know about instances.
func (i *instance) serve(w http.ResponseWriter, r *http.Request) {
	within, isAtStart := strings.CutPrefix(r.URL.Path, i.basePath)
	// The hub knows a configured issuer by its whole path, which includes the instance's.
	isBelowIssuer := i.config.Hub.Issuer != "" && i.hub.Handles(r.URL.Path)
	if isAtStart && !isBelowIssuer {
		address := *r.URL
		address.Path = cmp.Or(within, "/")
		address.RawPath = strings.TrimPrefix(address.RawPath, i.basePath)
		request := *r
		request.URL = &address
		r = &request
	}
	i.ServeHTTP(w, r)
}

func (i *instance) endCall() {
	i.lastCall.Store(int64(time.Since(i.created)))
	i.openCalls.Add(-1)
}

func (i *instance) idleTime() time.Duration {
	if i.openCalls.Load() > 0 {
		return 0
	}
	return time.Since(i.created) - time.Duration(i.lastCall.Load())
}

// close ends the delayed calls, and gives back the instance's share of each limit.
func (i *instance) close() {
	if i.idleTimer != nil {
		i.idleTimer.Stop()
	}
	i.control.Faults.Reset()
	i.control.Recorder.Close()
	i.api.Features().ResetAsyncRequests()
	i.store.Close()
}

// withInstance adds the instance's id to each log line. It puts the id in the record, where any handler finds it.
type withInstance struct {
	slog.Handler
	id slog.Attr
}

func (h withInstance) Handle(ctx context.Context, line slog.Record) error {
	line.AddAttrs(h.id)
	return h.Handler.Handle(ctx, line)
}
