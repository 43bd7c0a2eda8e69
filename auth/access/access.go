// Package access has the resource access strategies. API roles decide which endpoints a caller may use, and
// the strategy decides which records. A strategy turns the IDs in a token into the domain.Scope that the store requires.
package access

import (
	"fmt"
	"iter"
	"maps"
	"regexp"

	"github.com/cloudapi/cloudapi/domain"
)

// Strategy decides which records a kind of user can access.
type Strategy interface {
	// Name is the scope and token claim without the application: policyNumbers for pc_policyNumbers.
	Name() string
	// OneID reports whether a token must contain exactly one ID. Otherwise it can contain one or more.
	OneID() bool
	// Scope returns the filter for the records that a caller with these IDs can access.
	Scope(ids []string, sessionUser *domain.User) domain.Scope
}

// Registry holds the strategies that a token can name with a claim. It is immutable.
type Registry struct{ byName map[string]Strategy }

var strategyName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*$`)

// NewRegistry returns a Registry of the built-in strategies and any extra strategies. Extra strategies are for external users.
func NewRegistry(extra ...Strategy) (*Registry, error) {
	builtIn := []Strategy{
		Username{},
		byPolicy{"policyNumbers", domain.ByPolicyNumber},
		byPolicy{"accountNumbers", domain.ByAccountNumber},
		byPolicy{"contactAuthorizationIds", domain.ByInsured},
		byPolicy{"producerCodes", domain.ByProducerCode},
		vendor{},
	}
	registry := &Registry{byName: map[string]Strategy{}}
	for _, strategy := range append(builtIn, extra...) {
		name := strategy.Name()
		if !strategyName.MatchString(name) || registry.byName[name] != nil || name == (Service{}).Name() {
			return nil, fmt.Errorf("the strategy name %q is already in use, or is not a letter followed by letters and digits", name)
		}
		registry.byName[name] = strategy
	}
	return registry, nil
}

// Get returns the strategy with this name, or nil.
func (r *Registry) Get(name string) Strategy { return r.byName[name] }

// Names yields the name of every strategy.
func (r *Registry) Names() iter.Seq[string] { return maps.Keys(r.byName) }
