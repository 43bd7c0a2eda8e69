// Package async keeps the results of the calls that were sent with "Prefer: respond-async".
package async

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"
)

// These limit the results of a server and its instances together.
const (
	maxResults     = 10_000
	maxResultBytes = 64 << 20
	maxRunning     = 1000
	// maxRunningBytes limits the requests of the calls in progress.
	maxRunningBytes = 64 << 20
	// overhead estimates what a result uses in addition to its texts.
	overhead = 1024
)

// ErrBusy is the error for a call that would exceed a limit on the calls in progress.
var ErrBusy = fmt.Errorf("the limit of %d asynchronous calls in progress, or of 64 MiB for their bodies, is reached", maxRunning)

// Request is one asynchronous call.
type Request struct {
	ID    string
	Owner Owner
	// Path has no /rest.
	Method, Path, RawQuery string
	Accepted               time.Time
	// Response is nil while the call is in progress.
	Response *Response
}

// Response is what a call would have returned. It does not change.
type Response struct {
	Completed time.Time
	Status    int
	Header    http.Header
	Body      []byte
}

func (r *Request) size() int {
	size := overhead + len(r.Path) + len(r.RawQuery) + len(r.Response.Body)
	for name, values := range r.Response.Header {
		size += len(name) + len(strings.Join(values, ""))
	}
	return size
}

// Store has the asynchronous calls of one server or instance.
type Store struct {
	*group
	byID map[string]*Request
	// completed has the requests that have a Response, oldest first.
	completed []*Request
	bytes     int
}

// group is a store with its siblings. When they reach a limit, the one with the most bytes drops its oldest result.
type group struct {
	mu sync.Mutex
	// members has the stores that have results.
	members               map[*Store]bool
	results, resultBytes  int
	running, runningBytes int
	background            sync.WaitGroup
}

// NewStore returns an empty store.
func NewStore() *Store { return &Store{group: &group{members: map[*Store]bool{}}} }

// NewSibling returns an empty store that shares this store's limits.
func (s *Store) NewSibling() *Store { return &Store{group: s.group} }

// Accept adds a call that is in progress.
func (s *Store) Accept(request *Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byID == nil {
		s.byID = map[string]*Request{}
	}
	s.byID[request.ID] = request
}

// Reserve takes room for a call that will wait with a request of this size. Call release once the call has ended.
func (s *Store) Reserve(bytes int) (release func(), err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running == maxRunning || s.runningBytes+bytes > maxRunningBytes {
		return nil, ErrBusy
	}
	s.running++
	s.runningBytes += bytes
	s.background.Add(1)
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.running--
		s.runningBytes -= bytes
		s.background.Done()
	}, nil
}

// Wait returns when no call of this store or its siblings is in progress.
func (s *Store) Wait() { s.background.Wait() }

// Complete keeps the response of an accepted call, unless a reset has removed the call.
func (s *Store) Complete(request *Request, response *Response) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byID[request.ID] != request {
		return
	}
	request.Response = response
	s.completed = append(s.completed, request)
	s.members[s] = true
	s.count(1, request.size())
	for s.results > 1 && (s.results > maxResults || s.resultBytes > maxResultBytes) {
		s.largest().dropOldest()
	}
}

func (s *Store) count(results, bytes int) {
	s.bytes += bytes
	s.results += results
	s.resultBytes += bytes
}

func (s *Store) largest() *Store {
	largest := s
	for member := range s.members {
		if member.bytes > largest.bytes {
			largest = member
		}
	}
	return largest
}

func (s *Store) dropOldest() {
	oldest := s.completed[0]
	s.completed[0] = nil
	s.completed = s.completed[1:]
	delete(s.byID, oldest.ID)
	s.count(-1, -oldest.size())
}

// Find returns a call, if it exists and this owner made it.
func (s *Store) Find(id string, owner Owner) (request Request, found bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	stored := s.byID[id]
	if stored == nil || stored.Owner != owner {
		return Request{}, false
	}
	return *stored, true
}

// Reset removes every call.
func (s *Store) Reset() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count(-len(s.completed), -s.bytes)
	s.completed = nil
	s.byID = nil
	delete(s.members, s)
}
