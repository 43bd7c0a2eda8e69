package memstore

import (
	"crypto/rand"
	"errors"
	"iter"
	"slices"

	"github.com/cloudapi/cloudapi/domain"
)

// view is a state as one scope sees it. All of resource access is enforced here.
type view struct {
	state *state
	scope domain.Scope
	actor domain.Actor // nil in a snapshot, which cannot be written
}

func (s *state) within(scope domain.Scope, actor domain.Actor) domain.Tables {
	v := &view{s, scope, actor}
	return domain.Tables{
		Policies:        policies{v},
		Claims:          scoped[domain.Claim, *domain.Claim]{v},
		Documents:       scoped[domain.Document, *domain.Document]{v},
		Activities:      scoped[domain.Activity, *domain.Activity]{v},
		ServiceRequests: scoped[domain.ServiceRequest, *domain.ServiceRequest]{v},
		CheckSets:       scoped[domain.CheckSet, *domain.CheckSet]{v},
	}
}

// reach returns the key through which the scope reaches a row, or why it does not.
func (v *view) reach(of kind, r row) (domain.Key, error) {
	if v.hidesAsSensitive(r) {
		return domain.Key{}, domain.ErrSensitive
	}
	if v.scope.All {
		return domain.Key{}, nil
	}
	for _, key := range v.scope.Keys {
		if v.state.tables[of].has(key, r.position) {
			return key, nil
		}
	}
	return domain.Key{}, domain.ErrHidden
}

func (v *view) hidesAsSensitive(r row) bool {
	document, ok := r.entity.(*domain.Document)
	return ok && document.SecurityType == domain.SecuritySensitive && !v.scope.Sensitive
}

func (v *view) find(of kind, id string) (row, domain.Key, error) {
	found, ok := v.state.tables[of].get(id)
	if !ok {
		return row{}, domain.Key{}, domain.ErrNotFound
	}
	key, err := v.reach(of, found)
	if err != nil {
		return row{}, key, err
	}
	return found, key, nil
}

// mayCreate checks that a new record's parent is within the scope.
func (v *view) mayCreate(entity domain.Entity) error {
	if claim, ok := entity.(*domain.Claim); ok {
		_, err := policies{v}.Get(claim.PolicyNumber)
		return err
	}
	if claimID := entity.Meta().ClaimID; claimID != "" {
		_, _, err := v.find(claims, claimID)
		return err
	}
	if !v.scope.All {
		return domain.ErrHidden
	}
	return nil
}

type policies struct{ *view }

func (p policies) Get(number string) (*domain.Policy, error) {
	policy, ok := p.state.policy(number)
	if !ok {
		return nil, domain.ErrNotFound
	}
	named := func(key domain.Key) bool { return key.Value != "" && slices.Contains(p.scope.Keys, key) }
	if !p.scope.All && !p.scope.AnyPolicy && !slices.ContainsFunc(policy.Keys(), named) {
		return nil, domain.ErrHidden
	}
	return policy, nil
}

func (p policies) Add(policy domain.Policy) error {
	if p.actor == nil || !p.scope.All {
		return domain.ErrReadOnly
	}
	if _, exists := p.state.policy(policy.Number); exists {
		return errors.New("another policy has this policyNumber")
	}
	p.state.policies.Set(&policy)
	p.state.bytes += recordOverhead
	return nil
}

// scoped is a domain.Table of the record type T.
type scoped[T any, E interface {
	*T
	domain.Entity
}] struct{ *view }

func (scoped[T, E]) kind() kind {
	switch domain.Entity(E(nil)).(type) {
	case *domain.Claim:
		return claims
	case *domain.Document:
		return documents
	case *domain.Activity:
		return activities
	case *domain.ServiceRequest:
		return serviceRequests
	}
	return checkSets
}

func (s scoped[T, E]) Get(id string) (*T, domain.Key, error) {
	found, key, err := s.find(s.kind(), id)
	if err != nil {
		return nil, key, err
	}
	return found.entity.(E), key, nil
}

func (s scoped[T, E]) List(claimID string) iter.Seq[*T] {
	of := s.kind()
	table := &s.state.tables[of]
	candidates := table.byPosition.Scan
	if claimID != "" {
		candidates = table.ofClaim(claimID)
	} else if !s.scope.All {
		candidates = table.withAny(s.scope.Keys)
	}
	return func(yield func(*T) bool) {
		for candidate := range candidates {
			if claimID != "" { // the other candidates were found through the scope itself
				if _, err := s.reach(of, candidate); err != nil {
					continue
				}
			}
			if !s.hidesAsSensitive(candidate) && !yield(candidate.entity.(E)) {
				return
			}
		}
	}
}

// Put is the only way into a table, so no write can miss its stamp.
func (s scoped[T, E]) Put(record T) (*T, error) {
	if s.actor == nil {
		return nil, domain.ErrReadOnly
	}
	entity := E(&record)
	meta := entity.Meta()
	before, _, err := s.find(s.kind(), meta.ID)
	after := row{id: meta.ID, position: before.position, entity: entity}
	switch {
	case err == nil:
		*meta = *before.entity.Meta()
		if claim, ok := after.entity.(*domain.Claim); ok {
			claim.PolicyNumber = before.entity.(*domain.Claim).PolicyNumber
		}
	case errors.Is(err, domain.ErrHidden):
		return nil, err
	default:
		if err := s.mayCreate(entity); err != nil {
			return nil, err
		}
		s.state.lastPosition++
		after.position, meta.Version = s.state.lastPosition, 0
	}
	meta.Version, meta.Checksum = meta.Version+1, rand.Text()
	s.actor.Stamp(meta)
	s.state.replace(s.kind(), before, after)
	return &record, nil
}

func (s scoped[T, E]) Delete(id string) error {
	if s.actor == nil {
		return domain.ErrReadOnly
	}
	before, _, err := s.find(s.kind(), id)
	if err == nil {
		s.state.replace(s.kind(), before, row{})
	}
	return err
}
