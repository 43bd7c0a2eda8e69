package pipeline

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/query"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// lenienciesOfCaller returns the leniency external_child if an external user requests a claim's documents, activities or payments.
// It does not read any record, so a refusal does not reveal which records exist.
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

// includesHiddenChild reports whether ?include= names a child that is hidden from external users.
// It ignores an invalid query and a child that the roles do not grant, because the fieldsIn stage refuses those.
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

// isHiddenFromExternalUsers reports whether an endpoint is for a claim's documents, activities or payments, or for their descendants.
func (c *Call) isHiddenFromExternalUsers(endpoint *resource.Endpoint) bool {
	return (hasHiddenType(endpoint) || hasHiddenSegment(endpoint)) && c.belongsToClaims(endpoint)
}

// hasHiddenType compares table names instead of type names, because a definition may rename a type, for example to ClaimDocument.
func hasHiddenType(endpoint *resource.Endpoint) bool {
	return hasTable(endpoint, "Document", "Activity", "CheckSet", "Check", "Payment")
}

// hasHiddenSegment checks the path itself. This covers paths from a definition whose type has a different name, and paths that
// are not served and so have no type.
func hasHiddenSegment(endpoint *resource.Endpoint) bool {
	for segment := range strings.SplitSeq(strings.TrimPrefix(endpoint.Pattern, endpoint.BasePath), "/") {
		switch segment {
		case "documents", "activities", "check-sets", "checks", "payments":
			return true
		}
	}
	return false
}

// belongsToClaims returns false for documents and payments that belong to something other than a claim, such as an account or a job.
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
