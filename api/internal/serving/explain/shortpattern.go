package explain

import (
	"fmt"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// shortGrant is a role entry that grants a call only through a pattern for the short path.
type shortGrant struct {
	entry    *role.Entry
	endpoint *resource.Endpoint
	method   string
}

func isRefusedForShortPattern(p *findings.Part) bool {
	return p.Failure != nil && p.RefusedLeniency == lenient.ShortPattern
}

// refusedShortGrants returns the role entries that caused a part to be refused with short_pattern, including the entries for
// its included children.
func refusedShortGrants(p *findings.Part) []shortGrant {
	if !isRefusedForShortPattern(p) {
		return nil
	}
	var grants []shortGrant
	add := func(decision auth.Decision, endpoint *resource.Endpoint, method string) {
		for _, verdict := range decision.Verdicts {
			if verdict.ByAlias {
				grants = append(grants, shortGrant{verdict.Entry, endpoint, method})
			}
		}
	}
	add(p.Decision, p.Endpoint, methodInRoles(p.Method))
	for i, decision := range p.Fields.Includes {
		add(decision, p.Needs.Includes[i], http.MethodGet)
	}
	return grants
}

func (g shortGrant) hint() string {
	return fmt.Sprintf("%s has %s, which matches only the short path. Use the full path, %s.",
		g.entry.Place(), g.entry.Endpoint, pathpattern.For(g.endpoint.Path))
}
