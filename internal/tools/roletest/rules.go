package roletest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// rule says who alone may have some access.
type rule struct {
	name          string
	place         userfile.Place
	whoCan        string
	questionPlace userfile.Place
	only          []listedCaller
}

type callerName struct{ kind, name string }

func (c callerName) String() string { return "the " + c.kind + " " + safetext.Quote(c.name) }

type listedCaller struct {
	callerName
	place userfile.Place
}

func (r reader) rule(node *parsetree.Node) rule {
	read := rule{place: r.placeOf(node)}
	listOf := func(kind string) func(*parsetree.Node) {
		return func(list *parsetree.Node) {
			for _, item := range r.Scalars(list) {
				read.only = append(read.only, listedCaller{callerName{kind, item.Text}, r.placeOf(item)})
			}
		}
	}
	errorsBefore := len(r.Errors)
	r.Object(node, userfile.Keys{
		"name": r.Into(&read.name),
		"whoCan": func(question *parsetree.Node) {
			read.whoCan = r.Text(question)
			read.questionPlace = r.placeOf(question)
		},
		"only": func(only *parsetree.Node) {
			r.Object(only, userfile.Keys{"roles": listOf(tenant.RoleKind), "clients": listOf(tenant.ClientKind), "users": listOf(tenant.UserKind)})
		},
	})
	switch {
	case len(r.Errors) > errorsBefore:
	case read.whoCan == "":
		r.Failf(node, "this rule has no question; add one such as whoCan: view taxId")
	case node.Member("only") == nil:
		r.Failf(node, "this rule does not say who may have the access; add only: {roles: [NAME]}, or only: {} for nobody")
	}
	return read
}

// checkRules returns an error for a rule that names something unknown.
func checkRules(rules []rule, loaded *tenant.Tenant) ([]Result, error) {
	if len(rules) == 0 {
		return nil, nil
	}
	review, err := loaded.Review()
	if err != nil {
		return nil, rules[0].place.Errorf("%v", err)
	}
	names := map[string][]string{}
	for _, subject := range review.Subjects {
		names[subject.Kind] = append(names[subject.Kind], subject.Name)
	}
	var results []Result
	for _, next := range rules {
		started := time.Now()
		question, err := review.Ask(next.whoCan)
		if err != nil {
			return nil, next.questionPlace.Errorf("%v", err)
		}
		for _, listed := range next.only {
			if !slices.Contains(names[listed.kind], listed.name) {
				return nil, listed.place.Errorf("%s (a rule knows only your own roles, and the clients and users in --config)",
					suggest.Unknown(listed.kind, listed.name, slices.Values(names[listed.kind])))
			}
		}
		result := next.check(review, question)
		result.Duration = time.Since(started)
		results = append(results, result)
	}
	if review.UsesSamples {
		results[0].Warnings = []string{tenant.SamplesNote}
	}
	return results, nil
}

func (r rule) check(review *tenant.Review, question tenant.Question) Result {
	result := Result{Name: cmp.Or(r.name, "who can "+question.Text), Place: r.place, Expectations: 1, isRule: true}
	isListed := map[callerName]bool{}
	for _, listed := range r.only {
		isListed[listed.callerName] = true
	}
	isFound := map[callerName]bool{}
	for _, finding := range review.WhoCan(question) {
		caller := callerName{finding.Kind, finding.Name}
		isFound[caller] = true
		if doubt, isUnknown := finding.Doubt(); isUnknown {
			result.hasUnknownCaller = true
			result.Failures = append(result.Failures, r.failure(doubt.Source, fmt.Sprintf("%s was not judged: %s", caller, doubt.Cause)))
			finding.Doubts = slices.DeleteFunc(finding.Doubts, func(other tenant.Doubt) bool { return other == doubt })
		}
		if !isListed[caller] {
			result.Failures = append(result.Failures, r.failuresOf(caller, finding, question)...)
		}
	}
	for _, note := range question.Notes {
		result.Notices = append(result.Notices, Notice{r.questionPlace, note})
	}
	for _, listed := range r.only {
		if !isFound[listed.callerName] {
			message := fmt.Sprintf("%s is listed under only, but does not have the access %s", listed, safetext.Quote(question.Text))
			result.Notices = append(result.Notices, Notice{listed.place, message})
		}
	}
	return result
}

// failuresOf returns one failure for each line that gives a caller the access, or that might.
func (r rule) failuresOf(caller callerName, finding tenant.Finding, question tenant.Question) []Failure {
	const maxNamed = 3
	var sources []tenant.Source
	granted := map[tenant.Source][]string{}
	for _, grant := range finding.Grants {
		if granted[grant.Source] == nil {
			sources = append(sources, grant.Source)
		}
		granted[grant.Source] = append(granted[grant.Source], grant.What)
	}
	var failures []Failure
	for _, source := range sources {
		all := granted[source]
		access := safetext.Plain(strings.Join(all[:min(len(all), maxNamed)], ", "))
		if len(all) > maxNamed {
			access += fmt.Sprintf(" and %d more", len(all)-maxNamed)
		}
		if strings.HasPrefix(access, "permission ") {
			access = "use the " + access
		}
		failures = append(failures, r.failure(source, fmt.Sprintf("%s can %s", caller, access)+r.unlisted()))
	}
	for _, doubt := range finding.Doubts {
		message := fmt.Sprintf("%s was not judged for %s: %s", caller, safetext.Quote(question.Text), doubt.Cause)
		failures = append(failures, r.failure(doubt.Source, message+r.unlisted()))
	}
	return failures
}

func (r rule) unlisted() string {
	return fmt.Sprintf("; the rule at %s:%d does not list it", safetext.Plain(r.place.File), r.place.Line)
}

// failure is at the source, unless the user has no such file.
func (r rule) failure(source tenant.Source, message string) Failure {
	if source.BuiltIn || source.File == "" {
		return Failure{Place: r.place, Message: fmt.Sprintf("%s (see %s)", message, safetext.Plain(source.String()))}
	}
	return Failure{Place: source.Place, Message: message}
}
