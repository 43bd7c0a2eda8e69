package offline

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/api/internal/serving/variables"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// includedParts returns the entries of a request inclusion.
func includedParts(entries []request.Entry) []offlineapi.Part {
	var parts []offlineapi.Part
	for _, entry := range entries {
		segments := strings.Split(entry.URI, "/")
		if i := slices.Index(segments, "this"); i >= 0 {
			segments[i] = offlineapi.AnyID
		}
		path := strings.Join(segments, "/")
		parts = append(parts, offlineapi.Part{Place: entry.Place, Method: entry.Method, URI: entry.URI, Path: path, Body: entry.AsBody()})
	}
	return parts
}

// compositeParts returns the requests and selections of a composite, or an error if the server would refuse one as invalid.
func (m Model) compositeParts(body request.Body) ([]offlineapi.Part, error) {
	var parts []offlineapi.Part
	declared := map[string]bool{}
	for _, sub := range slices.Concat(body.Requests, body.Selections) {
		for _, name := range sub.Names() {
			if !declared[name] {
				return nil, fmt.Errorf("%s has the variable %s, which no earlier request sets", sub.Place, safetext.Quote(name))
			}
		}
		part := partOf(sub)
		route, err := m.router.FindURI(part.Path)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s.uri %w", sub.Place, err)
		case route.Endpoint != nil && route.Endpoint.Has(resource.Composite):
			return nil, fmt.Errorf("%s.uri is the path of a composite, and composites cannot be nested", sub.Place)
		case route.Endpoint != nil && (route.Endpoint.Has(resource.Batch) || route.Endpoint.Has(resource.AsyncResponse)):
			return nil, fmt.Errorf("%s.uri is the path of a batch or of an asynchronous response, which cannot be in a composite", sub.Place)
		case sub.Body.Member("included") != nil:
			return nil, fmt.Errorf("%s.body has included, which cannot be used in a composite", sub.Place)
		}
		path := part.Path
		var operation *resource.Operation
		if route.Endpoint != nil {
			path = route.Endpoint.Path
			operation = route.Endpoint.Operation(part.Method)
		}
		part.NotInComposite = !pipeline.AllowedInComposite(part.Method, path, operation)
		for _, variable := range sub.Vars {
			declared[variable.Name] = true
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// batchParts returns the requests of a batch, or an error if the server would refuse one as invalid.
func (m Model) batchParts(body request.Body, basePath string) ([]offlineapi.Part, error) {
	var parts []offlineapi.Part
	for _, given := range body.Batch {
		target, err := given.Target(basePath)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", given.Place, err)
		}
		if found := m.router.Find(target).Endpoint; found != nil && slices.ContainsFunc(found.Operations, (*resource.Operation).HasParts) {
			return nil, fmt.Errorf("%s.path is the path of a batch or a composite, which cannot be in a batch", given.Place)
		}
		path := basePath + given.Path
		part := offlineapi.Part{Place: given.Place, Method: given.Method, URI: path, Path: path, RawQuery: given.RawQuery, IsInBatch: true}
		part.Header = given.Header
		if given.Body != nil {
			part.Body = parsetree.AppendJSON(nil, given.Body, nil)
		}
		parts = append(parts, part)
	}
	return parts, nil
}

func partOf(sub request.Subrequest) offlineapi.Part {
	part := offlineapi.Part{Place: sub.Place, Method: sub.Method, URI: sub.URI}

	segments := strings.Split(sub.URI, "/")
	for i, segment := range segments {
		if variables.AreIn(segment) {
			segments[i] = offlineapi.AnyID
			part.PathHasVariable = true
		}
	}
	part.Path = strings.Join(segments, "/")

	query := url.Values{}
	for _, parameter := range sub.Parameters {
		query.Add(parameter.Name, parameter.Value)
		// A variable in the value of a filter does not change which field is compared.
		isFilter := parameter.Name == "filter"
		field, _, _ := strings.Cut(parameter.Value, ":")
		if isFilter && variables.AreIn(field) || !isFilter && variables.AreIn(parameter.Value) {
			part.QueryHasVariable = true
		}
	}
	part.RawQuery = query.Encode()

	if sub.Body != nil {
		part.Body = parsetree.AppendJSON(nil, sub.Body, nil)
	}
	if attributes := sub.Body.Member("data").Member("attributes"); attributes != nil {
		for _, attribute := range attributes.Items {
			if variables.AreInTree(attribute) {
				part.SetByVariable = append(part.SetByVariable, attribute.Key)
			}
		}
	}
	for _, variable := range sub.Vars {
		if attribute := variable.Attribute(); attribute != "" {
			part.ReadByVariable = append(part.ReadByVariable, attribute)
		}
	}
	return part
}
