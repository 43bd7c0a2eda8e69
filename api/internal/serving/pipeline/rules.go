package pipeline

import (
	"net/http"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// applyRules is the rules stage. For a write, it copies the input to the record and runs the operation's business rule.
// The business rules are in package domain. They check the session user's system permissions and authority limit. The store
// then sets the audit fields.
func (c *Call) applyRules(p *part) error {
	if !p.Operation.Writes() {
		p.AccessChecked = true
		return p.checkServed()
	}
	c.appliedEffects = nil
	if err := c.writeAndCheckLinks(p); err != nil {
		return err
	}
	if err := c.checkEffects(p); err != nil {
		return err
	}
	p.AccessChecked = true
	return c.checkStorage(p)
}

// writeAndCheckLinks writes the record and any included resources, and then checks the references to other records (references.go).
func (c *Call) writeAndCheckLinks(p *part) error {
	if len(p.body.Included) > 0 {
		return c.writeWithEntries()
	}
	if err := c.write(p, domain.NewID(), nil); err != nil {
		return err
	}
	return c.checkLinks(p)
}

// checkServed returns a 501 for an operation that the sandbox does not implement.
// It runs after every access check, so a 501 tells the client that its roles are correct.
func (p *part) checkServed() error {
	why := p.Operation.Unserved
	for _, name := range p.Operation.UnservedCriteria {
		if p.body.Input.Get(name).Valid {
			why = "it cannot search by " + safetext.Quote(name)
		}
	}
	if why == "" {
		return nil
	}
	return problem.New(http.StatusNotImplemented, problem.NotServed, "The call is authorized, but this sandbox does not serve it: %s.", why)
}

// write runs an operation's business rule. It looks the record up again inside the transaction, because another call may have
// changed it. Resource access, the checksum and the authority limit are therefore checked against the state that is committed.
// A new record gets the id newID, unless its business rule chooses an id.
func (c *Call) write(p *part, newID string, refIDs refIDs) error {
	if err := c.findRecord(p); err != nil {
		return err
	}
	// AccessChecked tells the explanation whether an error from here on could hide a refusal. References and included resources are
	// checked after the write, and Guard says when the business rule makes its own access checks.
	noLaterChecks := len(p.body.Links) == 0 && len(p.body.Included) == 0
	p.AccessChecked = noLaterChecks && p.Operation.Guard == resource.Unguarded
	if err := c.checkLeniencies(p, lenienciesOfRecord(p)); err != nil {
		return err
	}
	if err := c.resolveLinks(p, refIDs); err != nil {
		return err
	}
	record, err := p.recordToWrite(newID)
	if err != nil {
		return err
	}
	if err := c.setFields(p, record); err != nil {
		return err
	}
	if err := c.applyEffects(p, record); err != nil {
		return err
	}
	if err := resource.Store(c.tables, p.location.Implied); err != nil {
		return err
	}
	p.AccessChecked = noLaterChecks && p.Operation.Guard != resource.GuardsLast
	if p.record, err = p.Operation.Run(c.tx, p.Endpoint.Resource, record, p.body.Input); err != nil {
		return err
	}
	if payment, isPayment := p.record.(*domain.CheckSet); isPayment && p.Operation.Kind == resource.Create {
		p.NeedsApproval = payment.ApprovalStatus == domain.Unapproved
	}
	c.noteOpenedAccount(p)
	return c.checkVendorResult(p)
}

// setFields copies the attributes in the body to the record.
func (c *Call) setFields(p *part, record domain.Entity) error {
	if !p.Operation.SetsFields() {
		return nil
	}
	var err error
	if p.Operation.Kind == resource.Create {
		// Generated clients send null for every attribute that was not set, so a POST ignores nulls.
		p.body.Input = slices.DeleteFunc(p.body.Input, func(sent field.Attribute) bool { return !sent.Value.Valid })
		err = p.checkAgreesWithPath(record)
	} else {
		err = c.applyEditRules(p, record)
	}
	if err != nil {
		return err
	}
	p.body.Input.Apply(record)
	p.Endpoint.Resource.ClearSummaries(p.body.Input).Apply(record)
	if p.body.File.Valid {
		p.Endpoint.Resource.File.Set(record, p.body.File)
	}
	return nil
}

// recordToWrite returns a new record for a create. Otherwise it returns a copy of the record that the path names.
func (p *part) recordToWrite(newID string) (domain.Entity, error) {
	of := p.Endpoint.Resource
	if p.Operation.Kind == resource.Create {
		record := of.New()
		record.Meta().ID = newID
		if start := p.Operation.Start; start != nil {
			start(record, p.location.Owner)
		} else {
			record.Meta().SetParent(p.location.Parent)
		}
		return record, nil
	}
	if err := p.checkChecksums(); err != nil {
		return nil, err
	}
	return of.Copy(p.record), nil
}

// checkChecksums implements optimistic locking. Each checksum that the client sent must equal the record's current checksum.
func (p *part) checkChecksums() error {
	supplied := p.checksums
	if p.body.Checksum != "" {
		supplied = append(supplied, p.body.Checksum)
	}
	current := p.record.Meta().Checksum
	for _, checksum := range supplied {
		if checksum == current {
			continue
		}
		conflict := problem.New(http.StatusConflict, problem.ChecksumConflict,
			"The record has changed since this checksum was read. Read it again, and send its new checksum.")
		conflict.Details = []problem.Detail{{
			Message:    "The checksums differ.",
			Properties: map[string]string{"currentChecksum": current, "suppliedChecksum": safetext.Clip(checksum, 200)},
		}}
		return conflict
	}
	return nil
}
