package api

import (
	"sync"

	"github.com/cloudapi/cloudapi/api/internal/model/binding"
	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// model is a catalogue of resources with its Gin routes. It holds no server's state, so servers share it,
// and a test's servers start quickly.
type model struct {
	catalogue *resource.Catalogue

	mutex   sync.Mutex
	routers map[auth.App]*router.Router
}

// builtInModel is immutable, and is built on first use.
var builtInModel = sync.OnceValue(func() *model { return &model{catalogue: builtin.Catalogue(nil)} })

func (m *model) router(app auth.App) *router.Router {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.routers == nil {
		m.routers = map[auth.App]*router.Router{}
	}
	if m.routers[app] == nil {
		m.routers[app] = router.New(m.catalogue.Endpoints, app)
	}
	return m.routers[app]
}

// modelWith returns the shared model, unless a config adds typelists.
func (d *Definitions) modelWith(typelists map[string][]domain.Typekey, replacesCodes bool) (*model, error) {
	switch {
	case d == nil && len(typelists) == 0:
		return builtInModel(), nil
	case d == nil:
		return &model{catalogue: builtin.CatalogueWith(typelists, replacesCodes)}, nil
	case len(typelists) == 0:
		return d.model, nil
	}
	options := binding.Options{Typelists: typelists, ReplacesCodes: replacesCodes, AssumePublic: d.assumePublic}
	catalogue, _, err := binding.Build(d.apis, options)
	return &model{catalogue: catalogue}, err
}
