package pipeline

import (
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
)

// A vendor's scope is read-only, with one exception, which this file implements. On a route from a tenant's definition, a
// vendor can PATCH its own service request, call an action on it, and create a child of it. Each part is checked separately.

const specialist = "specialist"

func (c *Call) isVendorWithWrites() bool { return c.pipeline.HasDefinitions && c.findings.IsVendor() }

// scopeForWrites returns the scope for the call's transaction. The store refuses a read-only scope, so a vendor's scope is made
// writable here, and checkVendorWrite limits what the vendor can write.
func (c *Call) scopeForWrites() domain.Scope {
	scope := c.findings.Scope
	if c.isVendorWithWrites() {
		scope.ReadOnly = false
	}
	return scope
}

// checkVendorWrite runs in the resource stage. It allows only writes to the vendor's own service request.
// The parameter at holds the records that the part's path names.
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

// vendorMay reports whether the resource stage would allow a vendor's write. It decides which methods a link lists.
func (c *Call) vendorMay(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) bool {
	if !operation.OnServiceRequest || !c.isVendorWithWrites() {
		return false
	}
	at, err := c.locate(endpoint, operation, ids)
	return err == nil && c.checkVendorWrite(endpoint, operation, at) == nil
}

// lockedField returns the field that the caller cannot change regardless of its roles, or nil if there is no such field.
func (c *Call) lockedField(p *part) *field.Field {
	if !c.isVendorWithWrites() || !c.isOwnRequest(p.record) {
		return nil
	}
	return p.Endpoint.Resource.Field(specialist)
}

// checkSpecialistUnchanged runs in the fieldsIn stage. A vendor may send back the specialist that it has read.
// That value is then removed from the input, so that the vendor cannot change even the display name.
func (c *Call) checkSpecialistUnchanged(p *part) error {
	f := c.lockedField(p)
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

// checkVendorResult runs in the rules stage. It is needed because a body can give a new record a different parent from the
// parent in the path.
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
