package roleaudit

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const limitsNote = "A log does not show fields, or the parts of a composite or inclusion request, so those were not checked."

// Report is the result of an audit.
type Report struct {
	Totals  `json:",inline"`
	Clients []Client `json:"clients"`
	Unused  []Unused `json:"unused"`
	Note    string   `json:"note"`
}

// Totals count every line once.
type Totals struct {
	// Calls is the total number of calls by the Clients.
	Calls          int         `json:"calls"`
	Skipped        int         `json:"skipped"`
	SkippedBecause SkipReasons `json:"skippedBecause"`
	// ByPeople counts the calls with a person's own token, and AlreadyRefused those that were logged as 401 or 403.
	ByPeople       int `json:"byPeople"`
	AlreadyRefused int `json:"alreadyRefused"`
}

// SkipReasons add up to Totals.Skipped.
type SkipReasons struct {
	NotACall   int `json:"notACall"`
	HubCall    int `json:"hubCall"`
	Unreadable int `json:"unreadable"`
}

// Client is one service in the log.
type Client struct {
	ClientID     string   `json:"clientId"`
	Roles        []string `json:"roles"`
	Unrestricted bool     `json:"unrestricted,omitzero"`
	// NotChecked says why the client's roles are unknown. Refused and Uncertain are then empty.
	NotChecked string      `json:"notJudged,omitempty"`
	Calls      int         `json:"calls"`
	Refused    []Refusal   `json:"refused"`
	Uncertain  []Uncertain `json:"uncertain"`
}

// Refusal counts the refused calls of one method and endpoint.
type Refusal struct {
	Method   string `json:"method"`
	Endpoint string `json:"endpoint"`
	Count    int    `json:"count"`
	// Grant is the line of a role file that would allow the calls. If the API definition lacks the path or the method, there is
	// no such line, and Cause says so.
	Grant string `json:"grant"`
	Cause string `json:"cause,omitempty"`
}

// Uncertain counts the calls of one method and endpoint that may or may not be allowed.
type Uncertain struct {
	Method   string `json:"method"`
	Endpoint string `json:"endpoint"`
	// Include is the name in the include parameter that makes the calls uncertain, if it is one.
	Include string `json:"include,omitempty"`
	Count   int    `json:"count"`
	Cause   string `json:"cause"`
}

// Unused lists the methods of one entry that no logged call needed.
type Unused struct {
	Role      string   `json:"role"`
	Endpoint  string   `json:"endpoint"`
	Methods   []string `json:"methods"`
	Source    string   `json:"source"`
	Uncertain bool     `json:"uncertain"`
	// GrantsNothing is set for a pattern that uses a short path or starts with /rest.
	GrantsNothing bool `json:"grantsNothing,omitzero"`
}

// Report summarizes the calls so far.
func (a *Audit) Report() Report {
	report := Report{Totals: a.totals, Unused: a.unused(), Note: limitsNote}
	skipped := report.SkippedBecause
	report.Skipped = skipped.NotACall + skipped.HubCall + skipped.Unreadable
	for _, id := range slices.Sorted(maps.Keys(a.clients)) {
		caller := a.clients[id]
		item := Client{ClientID: id, Unrestricted: caller.held.Unrestricted, NotChecked: caller.held.Unknown, Calls: caller.calls}
		for _, held := range caller.held.Roles {
			item.Roles = append(item.Roles, held.Name)
		}
		if item.NotChecked == "" {
			item.Refused = a.refusals(caller)
			item.Uncertain = a.uncertainCalls(caller)
		}
		report.Calls += caller.calls
		report.Clients = append(report.Clients, item)
	}
	return report
}

// mergedNeeds merges needs that were counted separately before the segment in which they differ was recognized as an ID.
func (a *Audit) mergedNeeds(caller *client) map[operation]need {
	merged := map[operation]need{}
	for called, found := range caller.needs {
		if !found.isKnown {
			called.endpoint = a.paths.generalize(called.endpoint)
		}
		sum := merged[called]
		sum.refused += found.refused
		sum.isGuessed = sum.isGuessed || found.isGuessed
		sum.undefined = max(sum.undefined, found.undefined) // the same one, whatever the order of the map
		merged[called] = sum
	}
	return merged
}

func (a *Audit) refusals(caller *client) []Refusal {
	var refusals []Refusal
	for called, found := range a.mergedNeeds(caller) {
		if found.refused == 0 {
			continue
		}
		refusal := Refusal{Method: called.method, Endpoint: called.endpoint, Count: found.refused, Cause: found.undefined}
		if found.undefined == "" {
			refusal.Grant = rolefile.EntryLine(called.endpoint, grantingMethod(called.method))
		}
		refusals = append(refusals, refusal)
	}
	slices.SortFunc(refusals, func(a, b Refusal) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Endpoint, b.Endpoint), cmp.Compare(a.Method, b.Method))
	})
	return refusals
}

// uncertainCalls merges as mergedNeeds does.
func (a *Audit) uncertainCalls(caller *client) []Uncertain {
	merged := map[question]Uncertain{}
	for asked, found := range caller.doubts {
		if _, isKnown := a.paths.endpoints[asked.endpoint]; !isKnown {
			asked.endpoint = a.paths.generalize(asked.endpoint)
		}
		earlier := merged[asked]
		merged[asked] = Uncertain{
			Method:   asked.method,
			Endpoint: asked.endpoint,
			Include:  asked.include,
			Count:    earlier.Count + found.count,
			Cause:    max(earlier.Cause, found.cause),
		}
	}
	return slices.SortedFunc(maps.Values(merged), func(a, b Uncertain) int {
		return cmp.Or(
			cmp.Compare(b.Count, a.Count),
			cmp.Compare(a.Endpoint, b.Endpoint),
			cmp.Compare(a.Method, b.Method),
			cmp.Compare(a.Include, b.Include),
		)
	})
}

// grantingMethod returns "*" for a method that a role file cannot name.
func grantingMethod(method string) string {
	if slices.Contains(roleMethods, method) || slices.Contains(rareMethods, method) {
		return method
	}
	return "*"
}

// HasRefusal reports whether the roles would refuse a logged call.
func (r Report) HasRefusal() bool {
	return slices.ContainsFunc(r.Clients, func(c Client) bool { return len(c.Refused) > 0 })
}

// HasUncertain reports whether some logged call may or may not be allowed.
func (r Report) HasUncertain() bool {
	return slices.ContainsFunc(r.Clients, func(c Client) bool { return len(c.Uncertain) > 0 })
}

// Err returns an error that says why the report is incomplete, or nil.
func (r Report) Err() error {
	if r.Calls == 0 {
		reasons := r.notChecked()
		if len(reasons) == 0 {
			return errors.New("no call was checked, because the log is empty")
		}
		return fmt.Errorf("no call was checked (%s)", strings.Join(reasons, "; "))
	}
	unknown := slices.DeleteFunc(slices.Clone(r.Clients), func(c Client) bool { return c.NotChecked == "" })
	if len(unknown) == 0 {
		return nil
	}
	return fmt.Errorf("the roles of %s are unknown, so those calls were not checked; for %s, %s",
		counted(len(unknown), "client"), safetext.Quote(unknown[0].ClientID), unknown[0].NotChecked)
}

// notChecked describes the lines that belong to no client.
func (t Totals) notChecked() []string {
	var reasons []string
	add := func(count int, what string) {
		if count > 0 {
			reasons = append(reasons, fmt.Sprintf("%s: %d", what, count))
		}
	}
	add(t.SkippedBecause.NotACall, "lines without a clientId, a method, and a path or pathTemplate")
	add(t.SkippedBecause.Unreadable, "lines whose method or path is not valid")
	add(t.SkippedBecause.HubCall, "calls to the hub")
	add(t.ByPeople, "calls with a person's own token")
	add(t.AlreadyRefused, "calls that the log shows as 401 or 403")
	return reasons
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
