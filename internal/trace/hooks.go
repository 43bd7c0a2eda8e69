package trace

import (
	"net/http"
	"strconv"
	"time"

	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// Hooks lets a sandbox observe and control the API. The zero Hooks does nothing.
type Hooks struct {
	// Learn relaxes the endpoint and field checks of authenticated callers.
	Learn bool
	// Intercept returns what a fault does to a call.
	Intercept func(r *http.Request, target Target) Injection
	// Record gets every call before its response is sent.
	Record func(Explainer, CapturedRequest)
	// Use gets the operations, fields and permissions that a client's call needed. It must not keep the slice.
	Use func(clientID string, uses []Use)
	// Effects are the configured rules for the values that a write sets or requires.
	Effects []Effect
	// KeyGeneration returns a number that changes whenever all earlier tokens must become invalid, including anonymous users' tokens.
	KeyGeneration func() uint64
}

// Target is what a request addresses: each form of its route, and the ids in its path.
type Target struct {
	Templates []string
	IDs       []string
}

// Injection is what a fault does to a call. The zero Injection does nothing.
type Injection struct {
	Fired  bool
	Status int // 0 lets the call continue
	// Body, if set, replaces the standard error body. RetryAfter, if set, is the value of that header.
	Body       []byte
	RetryAfter string
	// Drop is DropBefore, DropAfter or "".
	Drop  string
	Delay time.Duration
	// Wait is nil if the fault has no delay. It returns false if a reset ended the delay, in which case the call must not run.
	Wait func(w http.ResponseWriter, r *http.Request) bool
}

// The moments at which a fault can close the connection: before the call runs, or after it has committed.
const (
	DropBefore = "before"
	DropAfter  = "after"
)

// EndedByReset is the message of the 503 for a call whose delay a reset has ended.
const EndedByReset = "A fault was delaying this call when the sandbox was reset, so the call did not run."

// Await waits for the fault's delay. If a reset ends the delay, the Injection becomes a 503, and Await returns false.
func (i *Injection) Await(w http.ResponseWriter, r *http.Request) (isCompleted bool) {
	if i.Wait == nil || i.Wait(w, r) {
		return true
	}
	*i = Injection{Fired: true, Status: http.StatusServiceUnavailable}
	return false
}

// Intervene sends the fault's own response, or closes the connection. It returns false if the ordinary response must be sent.
func (i *Injection) Intervene(w http.ResponseWriter) (hasResponded bool) {
	if i.Drop != "" {
		panic(http.ErrAbortHandler) // net/http then closes the connection, or an HTTP/2 stream, without a response
	}
	if i.RetryAfter != "" {
		w.Header().Set("Retry-After", i.RetryAfter)
	}
	if i.Body == nil {
		return false
	}
	w.Header().Set(ReasonHeader, InjectedReason)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(i.Body)))
	w.WriteHeader(i.Status)
	_, _ = w.Write(i.Body) // fails only if the client has disconnected
	return true
}

// InjectedReason is the reason code of a response that a fault caused.
const InjectedReason = "fault_injected"

// Use is one operation, with the fields and special permissions that it needed.
type Use struct {
	Method   string
	Endpoint string
	Type     string
	// View and Edit are sets of the type's fields, by their index in the catalogue.
	View, Edit  bitset.Set
	Permissions []string
}
