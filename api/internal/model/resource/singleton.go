package resource

import (
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/cloudapi/cloudapi/domain"
)

// Implied is an empty singleton that exists because its parent exists. It is stored on the first write to it or below it.
type Implied struct {
	Resource *Resource
	Record   *domain.Record
}

// Singleton returns the Finder for the single plain record that a parent has under a name. owner is nil at the top level of an API.
func Singleton(r, owner *Resource, name string) Finder {
	return func(tables domain.Tables, parent domain.Entity, _ string) (domain.Entity, error) {
		var ref domain.Ref
		if parent != nil {
			ref = owner.Ref(parent.Meta().ID)
		}
		place := strings.Join([]string{ref.Table, ref.ID, name}, "/")
		id := "cc:" + uuid.NewSHA1(uuid.NameSpaceURL, []byte(place)).String()
		stored, _, err := r.In(tables).Get(id)
		if !errors.Is(err, domain.ErrNotFound) || errors.Is(err, domain.ErrHidden) {
			return stored, err
		}
		if err := r.In(tables).Admits(ref); err != nil {
			return nil, err
		}
		empty := &domain.Record{ID: id, Checksum: "0"}
		empty.SetParent(ref)
		return empty, nil
	}
}

// Store stores the empty singletons that are in the path of a write.
func Store(tables domain.Tables, singletons []Implied) error {
	for _, implied := range singletons {
		if _, err := implied.Resource.In(tables).Put(new(*implied.Record)); err != nil {
			return err
		}
	}
	return nil
}
