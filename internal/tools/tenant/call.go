package tenant

import (
	"bytes"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/offlineapi"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Call is a request. Header and Body may be empty. Without a body, the question is whether any body could be allowed.
type Call struct {
	Method string
	Path   Path
	Header http.Header
	Body   []byte
	// IsComplete is set for a part of another call. If it has no Body, the request really has none.
	IsComplete bool
}

// Result says whether a caller's roles allow a whole call. It does not cover records or business rules.
type Result struct {
	// Outcome combines the endpoints, the fields and the parts.
	Outcome
	Access Access
	// Fields and Parts are set only if the call's own endpoint is allowed.
	Fields offlineapi.Fields
	Parts  []PartResult
}

// Check decides a call's endpoint, includes, fields and parts.
func (t *Tenant) Check(caller *auth.Caller, call Call) Result {
	access := t.CheckEndpoints(caller, call.Method, call.Path)
	result := Result{Outcome: access.Own.Outcome, Access: access}
	if access.Own.Endpoint.Route.Short && t.sandbox == nil {
		result.Outcome = cannotTell(NeedsFullPath)
	}
	if len(call.Header.Values("GW-Spoof-As")) > 0 {
		result.Outcome = cannotTell("GW-Spoof-As makes a tenant run the call as another user, and its format is not public. Remove the header.")
	}
	if result.Answer != Allowed {
		return result
	}

	query, err := url.ParseQuery(call.Path.RawQuery)
	if err != nil {
		result.Outcome = cannotTell("The query string is malformed. Percent-encode each % and ; in it.")
		result.Outcome = result.and(access.Outcome)
		return result
	}
	if !hasChildParameter(query, access.Includes) {
		query.Del("include") // CheckEndpoints has decided it
	}
	result.Fields = t.checkFields(caller, call, access.Own.Endpoint, query)
	result.Outcome = t.outcomeOfFields(caller, call, result.Fields, query)
	result.Outcome = result.and(access.Outcome)

	for _, part := range result.Fields.Parts {
		checked := t.checkPart(caller, call.Header, part)
		result.Parts = append(result.Parts, checked)
		result.Outcome = result.and(checked.outcomeOfWholeCall())
	}
	return result
}

// hasChildParameter reports whether a query has a parameter for an included child, such as sort=notes:subject.
func hasChildParameter(query url.Values, includes []Decision) bool {
	for _, values := range query {
		for _, value := range values {
			prefix, _, hasPrefix := strings.Cut(value, ":")
			if hasPrefix && slices.ContainsFunc(includes, func(child Decision) bool { return child.Include == prefix }) {
				return true
			}
		}
	}
	return false
}

// checkFields uses the server's own parser and field rules.
func (t *Tenant) checkFields(caller *auth.Caller, call Call, endpoint Endpoint, query url.Values) offlineapi.Fields {
	target := &url.URL{Path: "/rest/" + strings.Join(endpoint.Path.Segments, "/"), RawQuery: query.Encode()}
	request := &http.Request{Method: call.Method, URL: target, Header: http.Header{}, Body: http.NoBody}
	if call.Header != nil {
		request.Header = call.Header.Clone()
	}
	request.Header.Set("Content-Type", "application/json")
	if len(call.Body) > 0 || call.IsComplete {
		request.Body = io.NopCloser(bytes.NewReader(call.Body))
		request.ContentLength = int64(len(call.Body))
	}
	model := t.Definitions.Offline()
	model.TrustsBuiltInTypes = t.sandbox != nil
	return model.CheckFields(request, caller)
}

func (t *Tenant) outcomeOfFields(caller *auth.Caller, call Call, fields offlineapi.Fields, query url.Values) Outcome {
	const notChecked = "The roles allow the endpoint, but the fields were not checked. "
	switch {
	case fields.Allowed:
		return Outcome{Answer: Allowed}
	case wereChecked(fields.Explanation):
		return Outcome{Refused, fields.Status, fields.Reason, fields.Message}
	case fields.CannotTell || len(call.Body) > 0:
		return cannotTell(notChecked + fields.Message)
	case !t.canCompareAnyway(caller, query):
		return cannotTell(notChecked + "A field in a filter or a sort must be viewable. " + fields.Message)
	}
	return Outcome{Answer: Allowed}
}

func wereChecked(fields trace.Explanation) bool { return len(fields.Steps) > 0 }

// canCompareAnyway reports whether a query's filters and sorts are allowed, whichever type the path returns.
func (t *Tenant) canCompareAnyway(caller *auth.Caller, query url.Values) bool {
	var names []string
	for _, filter := range query["filter"] {
		segments := strings.Split(filter, ":")
		names = append(names, segments[:min(len(segments), 2)]...) // the name is the second, after an included child's
	}
	for _, keys := range query["sort"] {
		for key := range strings.SplitSeq(keys, ",") {
			afterChild := key[strings.IndexByte(key, ':')+1:]
			names = append(names, strings.TrimLeft(afterChild, "-+ "))
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == none })
	if len(names) == 0 {
		return true
	}
	return viewsEveryField(caller) && !t.isAnyMasked(caller, names)
}
