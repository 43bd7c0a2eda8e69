package roletest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/explaintext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Server is the sandbox that the tests run against.
type Server struct {
	// Tenant answers as this sandbox would.
	Tenant *tenant.Tenant
	App    auth.App
	// Own has only the user's own roles and callers. Rules are about these.
	Own *tenant.Tenant
	// Credentials returns the headers that authenticate a caller.
	Credentials  func(Caller) (http.Header, error)
	Authenticate func(*http.Request) (*auth.Caller, error)
	DryRun       func(*http.Request) DryRun
	// WhyNobodyCould returns the reason and the cause if even a service with full access would be refused.
	WhyNobodyCould func(*http.Request) (reason, cause string)
}

// DryRun is the result of a call that was rolled back.
type DryRun interface {
	Verdict() (allowed bool, reason string)
	// Granting returns the role entries that allowed the call and its parts.
	Granting() []*role.Entry
	Explain() trace.Explanation
}

// Report is the result of running test files.
type Report struct {
	Results []Result
	// Unused has the entries that no allow case used. It covers the user's own roles, and any other role that a test's caller has.
	Unused []*role.Entry

	folders []string
}

// Result is the outcome of one test or rule.
type Result struct {
	Name         string
	Place        userfile.Place
	Expectations int
	Failures     []Failure
	Duration     time.Duration
	// Warnings name the sample roles that this test is the first to use.
	Warnings []string
	Notices  []Notice

	isRule           bool
	hasUnknownCaller bool
}

// Notice is a remark about a rule that does not make it fail.
type Notice struct {
	Place   userfile.Place
	Message string
}

func (n Notice) String() string { return n.Place.Errorf("%s", n.Message).Error() }

// Failure is an expectation that does not hold.
type Failure struct {
	Place   userfile.Place
	Message string
	// Why explains the call, if the call was allowed or denied unexpectedly.
	Why *trace.Explanation
}

// String returns the file, the line and the message, and below them the explanation.
func (f Failure) String() string {
	return f.Place.Errorf("%s", f.Message).Error() + f.indentedExplanation()
}

func (f Failure) explanation() string {
	if f.Why == nil {
		return ""
	}
	var why strings.Builder
	explaintext.Write(&why, *f.Why)
	return why.String()
}

func (f Failure) indentedExplanation() string {
	text := ""
	for line := range strings.Lines(f.explanation()) {
		text += strings.TrimRight("\n    "+line, " \n")
	}
	return text
}

type runner struct {
	Server
	ctx   context.Context
	types map[string][]role.Type
	// apis has the first two segments of every full path.
	apis        map[string]bool
	credentials map[string]http.Header
	held        map[*role.Role]bool
	used        map[*role.Entry]bool
}

// Run runs every test and rule of the files. If any file fails to load, it runs no tests.
func Run(ctx context.Context, server Server, files []*userfile.File) (Report, error) {
	var tests []test
	var rules []rule
	for _, file := range files {
		testsInFile, rulesInFile, err := read(file)
		if err != nil {
			return Report{}, err
		}
		tests = append(tests, testsInFile...)
		rules = append(rules, rulesInFile...)
	}
	resultsOfRules, err := checkRules(rules, server.Own)
	if err != nil {
		return Report{}, err
	}
	r := runner{
		Server:      server,
		ctx:         ctx,
		types:       map[string][]role.Type{},
		apis:        map[string]bool{},
		credentials: map[string]http.Header{},
		held:        map[*role.Role]bool{},
		used:        map[*role.Entry]bool{},
	}
	for _, t := range server.Tenant.Catalogue.Types {
		r.types[t.Name] = append(r.types[t.Name], t)
	}
	for _, endpoint := range server.Tenant.Catalogue.Endpoints {
		r.apis[firstSegments(endpoint.Path)] = true
	}
	for name := range server.Own.Roles.Names() {
		r.held[server.Own.Roles.Get(name)] = true
	}
	report := Report{folders: server.Tenant.RoleFolders}
	for _, t := range tests {
		started := time.Now()
		result := r.run(t)
		result.Duration = time.Since(started)
		report.Results = append(report.Results, result)
	}
	report.Results = append(report.Results, resultsOfRules...)
	if len(tests) > 0 { // a rule uses no entry
		report.Unused = r.unused()
	}
	return report, nil
}

func (r *runner) run(t test) Result {
	result := Result{Name: t.name, Place: t.place, Expectations: len(t.calls) + len(t.fields)}
	if t.name == "" {
		result.Name = fmt.Sprint("line ", t.place.Line)
	}
	fail := func(place userfile.Place, message string, why *trace.Explanation) {
		if message != "" {
			result.Failures = append(result.Failures, Failure{Place: place, Message: message, Why: why})
		}
	}
	header, err := r.credentialsOf(t.caller)
	if err != nil {
		fail(t.place, err.Error(), nil)
		return result
	}
	caller, authenticationErr := r.Authenticate(&http.Request{Header: header})
	for _, party := range caller.Parties {
		if party.Unrestricted { // its calls use no entry, so they say nothing about its roles
			continue
		}
		for _, held := range party.Roles {
			if !r.held[held] && len(held.Entries)+len(held.Grants) > 0 { // the user's own roles are all in held
				result.Warnings = append(result.Warnings, sampleRoleWarning(held.Name))
			}
			r.held[held] = true
		}
	}
	for _, call := range t.calls {
		var message string
		var why *trace.Explanation
		if path, hasAnyID := pathWithAnyID(call); hasAnyID {
			message = r.checkForAnyID(call, path, caller, authenticationErr)
		} else {
			message, why = r.checkCall(call, header, authenticationErr)
		}
		if message != "" {
			message = safetext.Plain(call.method+" "+call.path) + " " + message
		}
		fail(call.place, message, why)
	}
	for _, field := range t.fields {
		if authenticationErr != nil {
			fail(field.place, "this caller fails authentication, so its fields cannot be checked: "+authenticationErr.Error(), nil)
		} else {
			fail(field.place, r.checkField(field, caller), nil)
		}
	}
	return result
}

func sampleRoleWarning(name string) string {
	return fmt.Sprintf("the sample role %s was used, because your roles have no file %s.role.yaml; "+
		"to test only your own roles, pass --no-samples", safetext.Quote(name), safetext.Plain(name))
}

// credentialsOf signs only one token for each caller, because signing is much slower than a call.
func (r *runner) credentialsOf(caller Caller) (http.Header, error) {
	for _, name := range caller.Roles {
		if r.Tenant.Roles.Get(name) == nil {
			return nil, errors.New(suggest.Unknown("role", name, r.Tenant.Roles.Names()))
		}
	}
	key := fmt.Sprintf("%#v", caller)
	if header, known := r.credentials[key]; known {
		return header, nil
	}
	header, err := r.Credentials(caller)
	if err == nil {
		r.credentials[key] = header
	}
	return header, err
}

// checkCall returns "" if the call has the expected result. Otherwise it returns a message to print after the method and path.
func (r *runner) checkCall(call expectedCall, header http.Header, authenticationErr error) (string, *trace.Explanation) {
	request, err := r.request(call, header)
	if err != nil {
		return "is not a valid HTTP request; percent-encode each % in its path", nil
	}
	review := r.DryRun(request)
	allowed, reason := review.Verdict()
	switch {
	case allowed && call.allowed:
		for _, entry := range review.Granting() {
			r.used[entry] = true
		}
		return "", nil
	case allowed:
		return "is allowed, and should be denied", new(review.Explain())
	}

	again, _ := r.request(call, header) // the first request's body has been read
	mistakeReason, mistake := r.WhyNobodyCould(again)
	isIntended := mistakeReason == "method_not_allowed" && call.reason != ""
	isHidden := reason == "resource_not_accessible" && call.reason == "not_found" // which is what the caller is told
	switch {
	case mistake != "" && !isIntended:
		return "tests no role, because it would fail for every caller: " + safetext.Plain(mistake), nil
	case call.allowed:
		return "is denied, and should be allowed", new(review.Explain())
	case call.reason != "" && call.reason != reason && !isHidden:
		return "is denied with " + reason + ", and not with " + safetext.Quote(call.reason), new(review.Explain())
	case call.reason == "" && authenticationErr != nil:
		return "tests no role, because this caller fails authentication; if that is intended, add reason: " + reason, new(review.Explain())
	}
	return "", nil
}

// request builds the HTTP request. It also accepts a path in the form that role files use: the full path without /rest.
func (r *runner) request(call expectedCall, header http.Header) (*http.Request, error) {
	path := call.path
	if r.apis[firstSegments(path)] {
		path = "/rest" + path
	}
	request, err := http.NewRequestWithContext(r.ctx, call.method, "http://localhost"+path, bytes.NewReader(call.body))
	if err != nil {
		return nil, err
	}
	request.Header = header.Clone()
	request.Header.Set("Content-Type", "application/json")
	return request, nil
}

func firstSegments(path string) string {
	segments := strings.SplitN(path, "/", 4)
	return strings.Join(segments[:min(3, len(segments))], "/")
}

// checkField checks the expectation in every schema of the type that has the field. It returns "" if the expectation holds.
func (r *runner) checkField(field expectedField, caller *auth.Caller) string {
	if r.types[field.typeName] == nil {
		return suggest.Unknown("type", field.typeName, maps.Keys(r.types))
	}
	what := safetext.Plain(field.typeName + "." + field.name)
	var names []string
	for _, t := range r.types[field.typeName] {
		for i, known := range t.Fields {
			names = append(names, known.Name)
			switch seen := caller.FieldAccess(t.Key).View.Has(i) && !known.WriteOnly; {
			case known.Name != field.name || seen == field.seen:
			case seen:
				return what + " is seen, and should not be: " + strings.Join(tenant.FieldGrants(caller, t, i, role.View), " and ") + " grants it"
			case known.WriteOnly:
				return what + " is not seen, and should be. It is write-only, so no response has it"
			case t.Unmarked:
				return what + " is not seen, and should be. No security level grants it: " + suggest.NoLevels
			default:
				return what + " is not seen, and should be; " +
					"add it to a role's view list (with a user context, for both the service and the user)"
			}
		}
	}
	if !slices.Contains(names, field.name) {
		return suggest.Unknown("field of "+safetext.Plain(field.typeName)+" named", field.name, slices.Values(names))
	}
	return ""
}

func (r *runner) unused() []*role.Entry {
	var unused []*role.Entry
	for _, held := range slices.SortedFunc(maps.Keys(r.held), func(a, b *role.Role) int { return strings.Compare(a.Name, b.Name) }) {
		for _, entry := range held.Entries {
			if !r.used[entry] {
				unused = append(unused, entry)
			}
		}
	}
	return unused
}
