package trace

import (
	"net/http"

	"github.com/cloudapi/cloudapi/internal/effectconfig"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
)

// Hooks lets a sandbox watch and steer the API. The zero Hooks does nothing.
type Hooks struct {
	// Learn relaxes the endpoint and field checks of authenticated callers.
	Learn bool
	// Intercept may delay a call, and may return a status to answer it with.
	Intercept func(w http.ResponseWriter, r *http.Request, target Target) Injection
	// Record gets every call before its answer is sent.
	Record func(Explainer, CapturedRequest)
	// Use gets what a role must grant for a client's call to go as it did. It must not keep uses.
	Use func(clientID string, uses []Use)
	// Effects say what writes set and require.
	Effects []effectconfig.Effect
	// KeyGeneration returns a number that changes whenever all earlier tokens must end, including anonymous users' tokens.
	KeyGeneration func() uint64
}

// Target is what a request addresses: each spelling of its route, and the ids in its path.
type Target struct {
	Templates []string
	IDs       []string
}

// Injection is what a fault did to a call.
type Injection struct {
	Fired  bool
	Status int // 0 lets the call go on
}

// InjectedReason is the reason of an answer that a fault made.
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
