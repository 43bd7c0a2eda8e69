package pipeline

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// A vendor's scope is read-only, and this file has the one exception. On a loaded route, a vendor may PATCH its own
// service request, call an action on it, and create a child of it. Each part is checked by itself.

const specialist = "specialist"

func (c *Call) isVendorWithWrites() bool { return c.pipeline.HasDefinitions && c.findings.IsVendor() }

// scopeForWrites returns the scope of the call's transaction. The store refuses one that is read-only.
func (c *Call) scopeForWrites() domain.Scope {
	scope := c.findings.Scope
	if c.isVendorWithWrites() {
		scope.ReadOnly = false
	}
	return scope
}

// checkVendorWrite belongs to the resource stage. at is what the part's path names.
func (c *Call) checkVendorWrite(endpoint *resource.Endpoint, operation *resource.Operation, at resource.Location) error {
	if !operation.OnServiceRequest {
		return vendorIsReadOnly()
	}
	request := at.Record
	if !endpoint.NamesRecord {
		request = at.Owner
	}
	createsElsewhere := operation.Start != nil && !endpoint.Resource.IsChildOfTable(at.Parent.Table)
	if createsElsewhere || !c.isOwnRequest(request) {
		return vendorIsReadOnly()
	}
	return nil
}

func (c *Call) isOwnRequest(record domain.Entity) bool {
	request, isRequest := record.(*domain.ServiceRequest)
	return isRequest && slices.Contains(c.findings.Caller.IDs, request.Specialist.ID)
}

// vendorMay is the resource stage for a write that a link could offer.
func (c *Call) vendorMay(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) bool {
	if !operation.OnServiceRequest || !c.isVendorWithWrites() {
		return false
	}
	at, err := c.locate(endpoint, operation, ids)
	return err == nil && c.checkVendorWrite(endpoint, operation, at) == nil
}

// keptField returns the field of a part's record that the caller cannot change, whatever its roles are, or nil.
func (c *Call) keptField(p *part) *field.Field {
	if !c.isVendorWithWrites() || !c.isOwnRequest(p.record) {
		return nil
	}
	return p.Endpoint.Resource.Field(specialist)
}

// keepSpecialist belongs to the fieldsIn stage. A vendor may send back the specialist that it has read,
// which is then ignored, so that not even the display name changes.
func (c *Call) keepSpecialist(p *part) error {
	f := c.keptField(p)
	if f == nil || !p.Needs.Sent.Has(f.Index) {
		return nil
	}
	if p.body.Input.Get(specialist).Text != p.record.(*domain.ServiceRequest).Specialist.ID {
		return problem.Refused(auth.ResourceReadOnly, "A vendor cannot change the specialist of a service request. Leave specialist out.")
	}
	isSpecialist := func(sent field.Attribute) bool { return sent.Field.Name == specialist }
	p.body.Input = slices.DeleteFunc(slices.Clone(p.body.Input), isSpecialist)
	return nil
}

// checkVendorResult belongs to the rules stage. A body can give a new record another parent than the one in its path.
func (c *Call) checkVendorResult(p *part) error {
	if c.isVendorWithWrites() && p.Operation.Kind == resource.Create && p.record.Meta().Parent() != p.location.Parent {
		return vendorIsReadOnly()
	}
	return nil
}

func vendorIsReadOnly() error {
	return problem.Refused(auth.ResourceReadOnly, "The caller's resource access strategy, gwabuid, is read-only. "+
		"A vendor can only PATCH its own service request, call an action on it, or create a child of it, on a route from --definitions.")
}
