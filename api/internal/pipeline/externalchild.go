package pipeline

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/builtin"
	"github.com/cloudapi/cloudapi/api/internal/query"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// lenienciesOfCaller returns external_child for an external user's part on a claim's documents, activities or payments.
// It reads no record, so a refusal does not reveal which records exist.
func (c *Call) lenienciesOfCaller(p *part) []lenient.Name {
	if c.isExternalUser() && (c.isHiddenFromExternalUsers(p.Endpoint) || c.includesHiddenChild(p)) {
		return []lenient.Name{lenient.ExternalChild}
	}
	return nil
}

func (c *Call) isExternalUser() bool {
	switch caller := c.findings.Caller; caller.Kind {
	case auth.ExternalUser, auth.AnonymousUser:
		return true
	case auth.ServiceWithUserContext:
		return !caller.Internal
	default:
		return false
	}
}

// includesHiddenChild leaves an invalid query, and a child that the roles do not grant, for the fieldsIn stage to refuse.
func (c *Call) includesHiddenChild(p *part) bool {
	if p.rawQuery == "" || !slices.ContainsFunc(p.Endpoint.Includes, c.isHiddenFromExternalUsers) {
		return false
	}
	parsed, err := query.Parse(p.rawQuery, p.Endpoint, p.Operation, c.options.UnknownParameters.Skips())
	if err != nil {
		return false
	}
	return slices.ContainsFunc(parsed.Includes, func(child *resource.Endpoint) bool {
		return c.isHiddenFromExternalUsers(child) && authorizeInclude(c.roles, p.Route, child).Allowed
	})
}

// isHiddenFromExternalUsers reports whether an endpoint is for a claim's documents, activities or payments,
// or for something below one of those.
func (c *Call) isHiddenFromExternalUsers(endpoint *resource.Endpoint) bool {
	return (hasHiddenType(endpoint) || hasHiddenSegment(endpoint)) && c.belongsToClaims(endpoint)
}

// hasHiddenType compares tables, because a definition may give a type another name, such as ClaimDocument.
func hasHiddenType(endpoint *resource.Endpoint) bool {
	return hasTable(endpoint, "Document", "Activity", "CheckSet", "Check", "Payment")
}

// hasHiddenSegment also finds the loaded paths that have a type of another name, or that are not served and have none.
func hasHiddenSegment(endpoint *resource.Endpoint) bool {
	for segment := range strings.SplitSeq(strings.TrimPrefix(endpoint.Pattern, endpoint.BasePath), "/") {
		switch segment {
		case "documents", "activities", "check-sets", "checks", "payments":
			return true
		}
	}
	return false
}

// belongsToClaims is false for the documents and payments of something else, such as an account or a job.
func (c *Call) belongsToClaims(endpoint *resource.Endpoint) bool {
	if hasTable(endpoint, domain.PolicyTable, domain.AccountTable) {
		return false
	}
	outermost := endpoint.Resource
	if len(endpoint.Parents) > 0 {
		outermost = endpoint.Parents[0].Resource
	}
	switch {
	case endpoint.BasePath == builtin.ClaimAPI:
		return true
	case outermost == nil:
		return endpoint.BasePath == builtin.CommonAPI
	}
	return outermost.Kind.Table == domain.ClaimTable || c.pipeline.Catalogue.IsBelow(outermost, domain.ClaimTable)
}

// hasTable reports whether an endpoint's own records, or those of a parent in its path, are in one of the tables.
func hasTable(endpoint *resource.Endpoint, tables ...string) bool {
	for _, parent := range endpoint.Parents {
		if slices.Contains(tables, parent.Resource.Kind.Table) {
			return true
		}
	}
	return endpoint.Resource != nil && slices.Contains(tables, endpoint.Resource.Kind.Table)
}
