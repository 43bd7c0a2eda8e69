package pipeline

import (
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/domain"
)

// checkResource is the resource stage. It finds the record that the path names, and refuses a write by a read-only caller.
// A record that the caller cannot access gets the same 404 as a missing record, so the response does not reveal that it exists.
func (c *Call) checkResource(p *part) error {
	if err := c.checkLeniencies(p, c.lenienciesOfCaller(p)); err != nil {
		return err
	}
	if p.Operation.ReadsAsyncResult() {
		return c.findAsyncRequest(p)
	}
	if p.Endpoint.Resource == nil && len(p.Endpoint.Parents) == 0 {
		return c.checkReadOnly(p)
	}
	if err := c.checkAnonymous(p); err != nil {
		return err
	}
	// Check for a repeated transaction ID before looking for the record. A repeated DELETE would otherwise get a 404, because the
	// first DELETE has removed the record.
	if p.Operation.Writes() && c.store.Executed(c.options.Commit.TransactionID) {
		return domain.ErrAlreadyExecuted
	}
	if err := c.findRecord(p); err != nil {
		return err
	}
	return c.checkReadOnly(p)
}

// checkReadOnly refuses a write if the caller's strategy is read-only. Vendors have one exception, which is in vendor.go.
func (c *Call) checkReadOnly(p *part) error {
	if !p.Operation.WouldWrite() || !c.findings.Scope.ReadOnly {
		return nil
	}
	if c.isVendorWithWrites() {
		return c.checkVendorWrite(p.Endpoint, p.Operation, p.location)
	}
	return domain.ErrReadOnly
}

// findRecord finds the parents and the record that a part's path names, among the records that the caller can access.
func (c *Call) findRecord(p *part) error {
	location, err := c.locate(p.Endpoint, p.Operation, p.IDs)
	if err != nil {
		location, err = c.findInsured(p, err)
	}
	p.location = location
	p.record = location.Record
	p.Lookup = findings.Lookup{Via: location.Via, Err: err}
	return err
}

func (c *Call) locate(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) (resource.Location, error) {
	location, err := endpoint.Locate(c.tables, ids)
	if err == nil && operation.Kind == resource.Create {
		err = endpoint.Resource.In(c.tables).Admits(location.Parent)
	}
	return location, err
}

// findInsured handles a path to one contact whose id is that of the claim's insured. The insured is not a stored contact, so it
// can be read but not changed. For any other path, findInsured returns notFound.
func (c *Call) findInsured(p *part, notFound error) (resource.Location, error) {
	insured := p.Endpoint.InsuredAt(c.tables, p.IDs)
	if insured == nil {
		return resource.Location{}, notFound
	}
	if p.Operation.Kind != resource.Read {
		return resource.Location{}, resource.ErrInsured
	}
	return resource.Location{Parent: insured.Parent(), Record: insured}, nil
}
