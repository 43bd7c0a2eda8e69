package trace

import (
	"net/http"

	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// Hooks lets a sandbox observe and control the API. The zero Hooks does nothing.
type Hooks struct {
	// Learn relaxes the endpoint and field checks of authenticated callers.
	Learn bool
	// Intercept may delay a call, and may return a status for its response.
	Intercept func(w http.ResponseWriter, r *http.Request, target Target) Injection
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

// Injection is what a fault did to a call.
type Injection struct {
	Fired  bool
	Status int // 0 lets the call continue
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
