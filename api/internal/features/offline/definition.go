package offline

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/definitionfilter"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// WithLoaded returns the model with the definitions that its catalogue was built from.
func (m Model) WithLoaded(apis []*definition.API) Model {
	m.loaded = apis
	return m
}

// CountOperations returns the number of operations in a loaded definition.
func (m Model) CountOperations(basePath string) (count int, isLoaded bool) {
	api := m.loadedAt(basePath)
	if api == nil {
		return 0, false
	}
	for _, given := range api.Paths {
		count += len(given.Operations)
	}
	return count, true
}

func (m Model) loadedAt(basePath string) *definition.API {
	for _, api := range m.loaded {
		if api.BasePath == basePath {
			return api
		}
	}
	return nil
}

// Predict runs the server's own filter on the text of a tenant's whole definition. It leaves out the paths of the definition itself.
func (m Model) Predict(caller *auth.Caller, basePath string, whole []byte) (offlineapi.Prediction, error) {
	var prediction offlineapi.Prediction
	api := m.loadedAt(basePath)
	if api == nil {
		return prediction, fmt.Errorf("the definition of %s is not loaded", basePath)
	}
	loadedText := bytes.Join(api.Published([]byte("[]"), []byte("{}")), nil)
	loaded, err := definitionfilter.New(loadedText, basePath, m.catalogue)
	if err != nil {
		return prediction, err
	}
	given, err := definitionfilter.New(whole, basePath, m.catalogue)
	if err != nil {
		return prediction, err
	}
	prediction.OnlyOnTenant = missingFrom(loaded, given)
	prediction.OnlyLoaded = missingFrom(given, loaded)

	grants := pipeline.NewGrants(caller, m.router, true) // a tenant likely has no short paths
	for i, verdict := range given.Decide(grants) {
		switch item := given.Items[i]; {
		case item.Use.Field != nil:
			prediction.Items = append(prediction.Items, describeAttribute(item, verdict))
		case item.Endpoint != nil && !item.Endpoint.Open:
			prediction.Items = append(prediction.Items, describeOperation(item, grants.Decide(item.Endpoint, item.Method)))
		}
	}
	return prediction, nil
}

func nameOf(item definitionfilter.Item) string {
	if item.Method != "" {
		return item.Method + " " + item.Path
	}
	return item.Use.Of.Name + "." + item.Name
}

func describeAttribute(item definitionfilter.Item, verdict definitionfilter.Verdict) offlineapi.DefinitionItem {
	use := item.Use
	if verdict.IsKept {
		use = verdict.By
	}
	if use.Field.Name == item.Name { // several types may share the schema, so name the one that is granted
		item.Use = use
	}
	return offlineapi.DefinitionItem{
		Name: nameOf(item), Pointer: item.Pointer, IsGranted: verdict.IsKept, Type: use.Of.Key, Field: use.Field.Index,
	}
}

func describeOperation(item definitionfilter.Item, decision auth.Decision) offlineapi.DefinitionItem {
	described := offlineapi.DefinitionItem{Name: nameOf(item), Pointer: item.Pointer, IsOperation: true, IsGranted: decision.Allowed}
	if of := item.Endpoint.Operation(item.Method).TypeAt(item.Endpoint); of != nil {
		described.Type = of.Key
	}
	for _, verdict := range decision.Verdicts {
		if verdict.Entry != nil && verdict.Allowed == decision.Allowed {
			described.Places = append(described.Places, verdict.Entry.Place())
		}
	}
	return described
}

// missingFrom returns the operations and top-level attributes that only the second definition has.
func missingFrom(first, second *definitionfilter.Definition) []offlineapi.DefinitionItem {
	keyOf := func(item definitionfilter.Item) string { return pathpattern.For(strings.TrimSuffix(nameOf(item), "/")) }
	fields := first.Fields()
	known := map[string]bool{}
	for _, item := range first.Items {
		known[keyOf(item)] = true
	}
	var missing []offlineapi.DefinitionItem
	for _, item := range second.Items {
		isDefinition := slices.Contains(resource.DefinitionFiles(), path.Base(item.Path))
		if !known[keyOf(item)] && !fields[item.Use.Field] && !isDefinition {
			known[keyOf(item)] = true
			missing = append(missing, offlineapi.DefinitionItem{Name: nameOf(item), IsOperation: item.Method != ""})
		}
	}
	return missing
}
