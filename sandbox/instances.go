package sandbox

import (
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
)

const (
	instancesPath      = "/instances/"
	maxInstances       = 1000
	defaultIdleTimeout = time.Hour
)

var instanceID = regexp.MustCompile(`^[a-z0-9-]{1,40}$`)

// instances holds a server's private sandboxes. Each is a Server of its own, below /instances/ID. It implements control.Instances.
type instances struct {
	server *Server

	mu sync.RWMutex
	// byID has nil for an instance that is being created.
	byID map[string]*instance
}

func newInstances(server *Server) *instances {
	return &instances{server: server, byID: map[string]*instance{}}
}

// Create leaves nothing behind if it fails.
func (all *instances) Create(request controlapi.InstanceRequest, baseURL string) (controlapi.Instance, error) {
	id, idleTimeout, err := checkInstanceRequest(request)
	if err != nil {
		return controlapi.Instance{}, err
	}
	if err := all.reserve(id); err != nil {
		return controlapi.Instance{}, err
	}
	created, err := all.server.newInstance(id, request.Data)
	all.mu.Lock()
	defer all.mu.Unlock()
	if err != nil {
		delete(all.byID, id)
		return controlapi.Instance{}, describeFailure(err)
	}
	all.byID[id] = created
	if idleTimeout > 0 {
		created.idleTimer = time.AfterFunc(idleTimeout, func() { all.endIfIdle(created, idleTimeout) })
	}
	return created.describe(baseURL), nil
}

func checkInstanceRequest(request controlapi.InstanceRequest) (id string, idleTimeout time.Duration, err error) {
	id = strings.ToLower(rand.Text())
	if request.ID != nil {
		id = *request.ID
	}
	if !instanceID.MatchString(id) {
		return "", 0, errors.New("id must have 1 to 40 characters, each a lower-case letter, a digit or a hyphen")
	}
	idleTimeout = defaultIdleTimeout
	if request.IdleTimeout != nil {
		if idleTimeout, err = time.ParseDuration(*request.IdleTimeout); err != nil || idleTimeout < 0 {
			return "", 0, errors.New(`idleTimeout must be a duration such as "10m", or "0" for an instance that never ends by itself`)
		}
	}
	if request.Data != nil && request.Data.Kind() != '{' {
		return "", 0, errors.New("data must be a data file as a JSON object, or be left out to start from the server's data")
	}
	return id, idleTimeout, nil
}

func describeFailure(err error) error {
	if errors.Is(err, domain.ErrStorageFull) {
		return &controlapi.Error{Status: http.StatusInsufficientStorage, Message: err.Error() + ", or delete other instances"}
	}
	return err
}

func (all *instances) reserve(id string) error {
	all.mu.Lock()
	defer all.mu.Unlock()
	if _, isTaken := all.byID[id]; isTaken {
		return &controlapi.Error{Status: http.StatusConflict, Message: "there is already an instance with the id " + id}
	}
	if len(all.byID) >= maxInstances {
		message := fmt.Sprintf("the limit of %d instances is reached; delete one with DELETE /sandbox/instances/ID", maxInstances)
		return &controlapi.Error{Status: http.StatusTooManyRequests, Message: message}
	}
	all.byID[id] = nil
	return nil
}

func (all *instances) List(baseURL string) ([]controlapi.Instance, error) {
	all.mu.RLock()
	defer all.mu.RUnlock()
	var listed []controlapi.Instance
	for _, id := range slices.Sorted(maps.Keys(all.byID)) {
		if found := all.byID[id]; found != nil {
			listed = append(listed, found.describe(baseURL))
		}
	}
	return listed, nil
}

func (all *instances) Delete(id string) error {
	all.mu.Lock()
	defer all.mu.Unlock()
	found := all.byID[id]
	if found == nil {
		return noSuchInstance(id)
	}
	all.end(found)
	return nil
}

func noSuchInstance(id string) *controlapi.Error {
	message := "there is no instance " + safetext.Quote(safetext.Clip(id, 100)) +
		": it has ended, because it was deleted or idle for too long, or it was never created"
	return &controlapi.Error{Status: http.StatusNotFound, Message: message}
}

// end must be called with mu held.
func (all *instances) end(ending *instance) {
	delete(all.byID, ending.id)
	ending.close()
}

func (all *instances) endAll() {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, found := range all.byID {
		if found != nil {
			all.end(found)
		}
	}
}

func (all *instances) endIfIdle(checked *instance, timeout time.Duration) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byID[checked.id] != checked {
		return
	}
	if idle := checked.idleTime(); idle < timeout {
		checked.idleTimer.Reset(max(timeout-idle, 10*time.Millisecond))
		return
	}
	all.end(checked)
	checked.config.Logger.Info("the instance has ended, because it was idle", "idleTimeout", timeout.String())
}

// serve handles a request below an instance's URL. It returns false for any other request.
func (all *instances) serve(w http.ResponseWriter, r *http.Request) bool {
	before, after, isBelow := strings.Cut(r.URL.Path, instancesPath)
	if !isBelow || before != "" && !all.server.precedesInstanceIssuer(before) {
		return false
	}
	id, _, _ := strings.Cut(after, "/")
	found := all.beginCall(id)
	if found == nil {
		all.refuseUnknown(w, r, id)
		return true
	}
	defer found.endCall()
	found.serve(w, r)
	return true
}

// beginCall holds the lock, so that an instance cannot end as idle between being found and being used.
func (all *instances) beginCall(id string) *instance {
	all.mu.RLock()
	defer all.mu.RUnlock()
	found := all.byID[id]
	if found != nil {
		found.openCalls.Add(1)
	}
	return found
}

func (all *instances) refuseUnknown(w http.ResponseWriter, r *http.Request, id string) {
	const reason = "not_found"
	w, r = drain.Before(w, r)
	call := trace.Begin(r)
	call.End(all.server.config.Logger, http.StatusNotFound, reason)
	w.Header().Set(trace.ReasonHeader, reason)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(http.StatusNotFound)
	_ = json.MarshalWrite(w, noSuchInstance(id), jsontext.AllowInvalidUTF8(true)) // fails only if the client has disconnected
}

// noInstances is the control.Instances of an instance.
type noInstances struct{}

var errInsideInstance = errors.New("an instance has no instances of its own; use /sandbox/instances on the server's own URL")

func (noInstances) Create(controlapi.InstanceRequest, string) (controlapi.Instance, error) {
	return controlapi.Instance{}, errInsideInstance
}

func (noInstances) List(string) ([]controlapi.Instance, error) { return nil, errInsideInstance }
func (noInstances) Delete(string) error                        { return errInsideInstance }
