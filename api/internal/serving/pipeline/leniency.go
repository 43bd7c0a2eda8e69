package pipeline

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/roles/bitset"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// checkLeniencies records the leniencies that a part relies on, and refuses the part if the server is configured to refuse any of them.
// A leniency is something that this sandbox accepts but that a tenant would likely refuse.
func (c *Call) checkLeniencies(p *part, names []lenient.Name) error {
	for _, name := range names {
		if !slices.Contains(p.Lenient, name) {
			p.Lenient = append(p.Lenient, name)
		}
	}
	for _, name := range names {
		if c.pipeline.Refused.Has(name) {
			p.RefusedLeniency = name
			return problem.New(name.Rule().Status, lenient.Reason, "%s", name.Refusal())
		}
	}
	return nil
}

func lenienciesOfRoute(p *part) []lenient.Name {
	var names []lenient.Name
	if p.Short {
		names = append(names, lenient.ShortPath)
	}
	if p.Endpoint.Path == builtin.CommonAPI+"/documents" && !p.Endpoint.Loaded {
		names = append(names, lenient.DocumentsCollection)
	}
	return names
}

// AllowedInComposite reports whether a tenant accepts a call as a part of a composite. operation is nil if it is not known.
func AllowedInComposite(method, path string, operation *resource.Operation) bool {
	if method == http.MethodPost && strings.Contains(path, "/search/") {
		return false
	}
	return operation == nil || !operation.NotInComposite
}

// onlyDetailInList is shared, because most lists of claims have this leniency. It is full, so append copies it.
var onlyDetailInList = []lenient.Name{lenient.DetailInList}

// noteDetailInList records the leniency detail_in_list. A server that refuses it omits the fields instead, in render.View.
func noteDetailInList(p *part, view *render.View, included []*render.Children) {
	showedDetail := view.ShowedDetail
	for _, children := range included {
		showedDetail = showedDetail || children.ShowedDetail
	}
	switch {
	case !showedDetail:
	case len(p.Lenient) == 0:
		p.Lenient = onlyDetailInList
	default:
		p.Lenient = append(p.Lenient, lenient.DetailInList)
	}
}

// LenienciesOfRoles returns the leniency short_pattern if the service or the user is allowed a call only by a role pattern that
// uses the short path.
func LenienciesOfRoles(decisions ...auth.Decision) []lenient.Name {
	for _, decision := range decisions {
		for _, verdict := range decision.Verdicts {
			if decision.Allowed && verdict.ByAlias {
				return []lenient.Name{lenient.ShortPattern}
			}
		}
	}
	return nil
}

func (c *Call) lenienciesOfInput(p *part) []lenient.Name {
	names := LenienciesOfRoles(p.Fields.Includes...)
	isClaim := p.Endpoint.Resource != nil && p.Endpoint.Resource.Name == "Claim"
	if isClaim && !p.Endpoint.Loaded && !queryIsOffered(p) { // a loaded definition lists its own filters and sorts
		names = append(names, lenient.QueryNotOffered)
	}
	if !p.Operation.SetsFields() {
		return names
	}
	if isClaim && hasFutureDate(p.body.Input, c.findings.Session.Now()) {
		names = append(names, lenient.FutureDate)
	}
	if isClaim && p.Operation.Kind == resource.Update && p.body.Input.Get("lossDate").Valid {
		names = append(names, lenient.LossDateChanged)
	}
	if sendsOwnAttribute(p) {
		names = append(names, lenient.OwnAttribute)
	}
	return names
}

func queryIsOffered(p *part) bool {
	if p.query.Compared.Empty() {
		return true
	}
	only := func(used bitset.Set, offered ...string) bool {
		allowed := p.Endpoint.Resource.Where(func(f *field.Field) bool { return slices.Contains(offered, f.Name) })
		return used.Without(allowed).Empty()
	}
	return only(p.query.Filtered, "claimNumber", "lossDate", "state") && only(p.query.Sorted, "assignedUser", "claimNumber", "lossDate")
}

func hasFutureDate(claim field.Input, now time.Time) bool {
	return claim.Get("lossDate").Time.After(now) || claim.Get("reportedDate").Time.After(now)
}

func sendsOwnAttribute(p *part) bool {
	for _, sent := range p.body.Input {
		isUpload := p.body.Uploaded && sent.Field == p.Endpoint.Resource.File
		if sent.Field.Is(field.SandboxOnly) && !isUpload {
			return true
		}
	}
	return false
}

// lenienciesOfRecord returns the leniency no_reporter if a write submits a draft claim that has no reporter.
func lenienciesOfRecord(p *part) []lenient.Name {
	claim, isClaim := p.record.(*domain.Claim)
	if !isClaim || claim.State != domain.ClaimDraft || p.Endpoint.LastSegment() != "submit" {
		return nil
	}
	if field.ValuesOf(claim).Get("reporter").Valid {
		return nil
	}
	return []lenient.Name{lenient.NoReporter}
}
