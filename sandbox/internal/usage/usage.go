// Package usage tracks the access that each client's calls have needed, and suggests the smallest role that allows them.
// The memory used for a client is bounded, however many calls the client makes.
package usage

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// maxClients limits the number of tracked clients, because minted tokens can have any client id.
const maxClients = 1000

// Tally records the access that each client has used. The zero Tally is ready to use.
type Tally struct {
	mu      sync.Mutex
	clients map[string]*needs
	// isFull is set once a client has been left out.
	isFull bool
}

type operation struct{ method, endpoint string }

type usedFields struct {
	view, edit bitset.Set
	// isRead is set by a GET of the type, and isReturned by any call that can return it, even if the response had no record.
	isRead, isReturned bool
}

// viewed adds the id if no response had a field to show, such as when every list was empty. Otherwise the same calls would
// later return records with no attributes.
func (u usedFields) viewed(of role.Type) bitset.Set {
	isWriteOnly := !u.isRead && !u.edit.Empty()
	id := slices.IndexFunc(of.Fields, func(f role.Field) bool { return f.Name == "id" })
	if !u.view.Empty() || !u.isReturned || isWriteOnly || id < 0 {
		return u.view
	}
	return u.view.With(id)
}

type needs struct {
	operations  []operation
	fields      map[string]usedFields
	permissions []string
}

// Add counts one call.
func (t *Tally) Add(clientID string, uses []trace.Use) {
	t.mu.Lock()
	defer t.mu.Unlock()
	client := t.clients[clientID]
	if client == nil {
		if len(t.clients) == maxClients {
			t.isFull = true
			return
		}
		if t.clients == nil {
			t.clients = map[string]*needs{}
		}
		client = &needs{fields: map[string]usedFields{}}
		t.clients[clientID] = client
	}
	for _, use := range uses {
		client.operations = addOnce(client.operations, operation{use.Method, use.Endpoint})
		fields := client.fields[use.Type]
		fields.view = fields.view.Union(use.View)
		fields.edit = fields.edit.Union(use.Edit)
		fields.isRead = fields.isRead || use.Method == http.MethodGet
		fields.isReturned = fields.isReturned || use.Method != http.MethodDelete
		client.fields[use.Type] = fields
		for _, permission := range use.Permissions {
			client.permissions = addOnce(client.permissions, permission)
		}
	}
}

func addOnce[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// Suggest returns the smallest role file that covers a client's calls.
func (t *Tally) Suggest(clientID string, catalogue role.Catalogue) (string, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	client := t.clients[clientID]
	switch {
	case client == nil && len(t.clients) == maxClients:
		return "", fmt.Errorf("the server tracks %d clients at most, and %s is not among them; reset the server",
			maxClients, safetext.Quote(clientID))
	case client == nil:
		return "", fmt.Errorf("no call from the client %s has passed the role checks since the last reset; "+
			"send its calls to a server started with `serve --learn`", safetext.Quote(clientID))
	}
	draft := rolefile.Role{Name: clientID, Permissions: client.permissions}
	for _, used := range client.operations {
		draft.Allow(used.endpoint, used.method)
	}
	comments := fieldComments{}
	for _, described := range catalogue.Types {
		fields := client.fields[cmp.Or(described.Key, described.Name)]
		fields.view = fields.viewed(described)
		if !fields.view.Empty() || !fields.edit.Empty() {
			granted := rolefile.Type{Name: described.Name, View: names(described, fields.view), Edit: names(described, fields.edit)}
			granted.Comments = comments.add(described, fields.view.Union(fields.edit))
			draft.Grant(granted)
		}
	}
	return draft.String(), nil
}

// SuggestAll returns the role file of every client, by its ID.
func (t *Tally) SuggestAll(catalogue role.Catalogue) (map[string]string, error) {
	t.mu.Lock()
	ids := slices.Collect(maps.Keys(t.clients))
	isFull := t.isFull
	t.mu.Unlock()
	if isFull {
		return nil, fmt.Errorf("more than %d clients made calls, and the server tracks no more", maxClients)
	}
	files := map[string]string{}
	for _, id := range ids {
		file, err := t.Suggest(id, catalogue)
		if err != nil {
			return nil, err
		}
		files[id] = file
	}
	return files, nil
}

func names(of role.Type, set bitset.Set) []string {
	var picked []string
	for i, field := range of.Fields {
		if set.Has(i) {
			picked = append(picked, field.Name)
		}
	}
	return picked
}

// Reset forgets every call.
func (t *Tally) Reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.clients = nil
	t.isFull = false
}
