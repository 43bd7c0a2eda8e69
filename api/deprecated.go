package api

import (
	"io"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/features/offline"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// Review is a dry run whose explanation is built only on demand.
//
// Deprecated: it was meant for package sandbox.
type Review interface {
	trace.Explainer
	// Verdict returns the Explanation's Allowed and Reason.
	Verdict() (allowed bool, reason string)
	// Granting returns the role entries that allowed the call and its parts.
	Granting() []*role.Entry
}

// Explain runs a request as a dry run.
//
// Deprecated: it was meant for package sandbox.
func (a *API) Explain(r *http.Request) trace.Explanation { return a.features.DryRun(r).Explain() }

// Review is Explain for many calls in a row.
//
// Deprecated: it was meant for package sandbox.
func (a *API) Review(r *http.Request) Review { return a.features.DryRun(r) }

// ExplainFields checks only a request's fields against a caller's roles.
//
// Deprecated: it was meant for package sandbox.
func (a *API) ExplainFields(r *http.Request, caller *auth.Caller) trace.Explanation {
	fields := offline.New(a.pipeline.Catalogue, a.pipeline.Router).CheckFields(r, caller)
	if fields.Allowed && len(fields.Parts) > 0 {
		return trace.Explanation{CannotTell: true, Message: "Each part of the body is a separate call. Check each part separately."}
	}
	fields.Hints = fields.AllHints()
	return fields.Explanation
}

// Authenticate returns the caller that a request's credentials identify.
//
// Deprecated: it was meant for package sandbox.
func (a *API) Authenticate(r *http.Request) (*auth.Caller, error) { return a.features.Authenticate(r) }

// WhyNobodyCould says why a call would be refused even to a service with full access.
//
// Deprecated: it was meant for package sandbox.
func (a *API) WhyNobodyCould(r *http.Request) (reason, cause string) {
	return a.features.WhyNobodyCould(r)
}

// LoadData stores the records of a data file.
//
// Deprecated: it was meant for package sandbox.
func (a *API) LoadData(file *userfile.File, author string) error {
	return a.features.LoadData(file, author)
}

// ExportData writes the store as a JSON data file.
//
// Deprecated: it was meant for package sandbox.
func (a *API) ExportData(out io.Writer) error { return a.features.ExportData(out) }

// GenerateData writes the records of the loaded data file, and then generated records.
//
// Deprecated: it was meant for package sandbox.
func (a *API) GenerateData(out *datawriter.Writer, loaded *userfile.File, usernames []string, count int, seed int64) error {
	return a.features.GenerateData(out, loaded, usernames, count, seed)
}

// RecordIndex returns an index of the existing records and their paths.
//
// Deprecated: it was meant for package sandbox.
func (a *API) RecordIndex() (controlapi.RecordIndex, error) { return a.features.RecordIndex() }

// ExamplePaths returns a path for each endpoint's template.
//
// Deprecated: it was meant for package sandbox.
func (a *API) ExamplePaths() map[string]string { return a.features.ExamplePaths() }

// ExampleBodies returns JSON bodies with the required fields, by endpoint template and then by method.
//
// Deprecated: it was meant for package sandbox.
func (a *API) ExampleBodies() map[string]map[string]string { return a.features.ExampleBodies() }

// Router returns a function that finds the template and the ids of a path without /rest. The template of an unknown path is empty.
//
// Deprecated: it was meant for package sandbox.
func (d *Definitions) Router() func(path string) (template string, ids []string) {
	model := d.Offline()
	return func(path string) (string, []string) {
		route, _ := model.Route(path)
		return route.Template, route.IDs
	}
}
