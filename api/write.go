package api

import (
	"errors"
	"net/http"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
)

// write runs an operation's rule in one transaction. The record is found again inside it, so that
// access, the checksum and the authority limit all hold at the moment of the commit.
func (c *call) write() error {
	if !c.Operation.Writes() {
		return nil
	}
	commit := c.options.Commit
	commit.Discard = commit.Discard || c.trial
	err := c.api.config.Store.Write(c.Scope, c.Session, commit, func(tx *domain.Tx) error {
		if err := c.locate(tx.Tables); err != nil {
			return err
		}
		record, err := c.changedRecord()
		if err == nil {
			c.record, err = c.Operation.Rule(tx, record, c.input)
		}
		return err
	})
	reachesAny := c.Scope.All || len(c.Scope.Keys) > 0
	if broken, ok := errors.AsType[*domain.RuleError](err); ok && c.BodyOmitted && broken.Attribute != "" && reachesAny {
		return nil // a real body might well pass
	}
	return err
}

// changedRecord returns a new record, or a copy of the one in the path, with the attributes applied.
func (c *call) changedRecord() (domain.Entity, error) {
	var record domain.Entity
	if c.Operation.Kind == resource.Create {
		record = c.Endpoint.Resource.New()
		record.Meta().ClaimID = strings.Clone(c.parentID()) // or it would keep the whole request line
	} else {
		if err := c.checkChecksums(); err != nil {
			return nil, err
		}
		record = c.Endpoint.Resource.Copy(c.record)
	}
	if c.Operation.Kind == resource.Action {
		return record, nil
	}
	if err := c.checkFixed(record); err != nil {
		return nil, err
	}
	c.input.Apply(record)
	return record, nil
}

func (c *call) checkChecksums() error {
	current := c.record.Meta().Checksum
	for _, supplied := range c.options.Checksums {
		if supplied != current {
			conflict := problem.New(http.StatusConflict, problem.ChecksumConflict,
				"The record has changed since this checksum was read. Read it again, and send its new checksum.")
			conflict.Details = []problem.Detail{{Message: "The checksums differ.", Properties: map[string]string{
				"currentChecksum": current, "suppliedChecksum": hint.Clip(supplied, 200),
			}}}
			return conflict
		}
	}
	return nil
}

// checkFixed lets a field that is set at creation be sent again unchanged, as clients do that send
// back what they read. One who may not view it is refused either way, or could find it by guessing.
func (c *call) checkFixed(record domain.Entity) error {
	for _, sent := range c.input {
		if !sent.Field.Is(field.Fixed) {
			continue
		}
		current, path := sent.Field.Get(record), "data.attributes."+sent.Field.Name
		unchanged := field.Compare(current, sent.Value) == 0
		if c.Operation.Kind == resource.Create {
			if current.Valid && !unchanged {
				return problem.Bad(path, "differs from the one in the path; leave it out")
			}
			continue
		}
		if !unchanged || !c.view.Viewable.Has(sent.Field.Index) {
			return problem.Bad(path, "cannot change after creation; leave it out")
		}
		c.view.Written = c.view.Written.With(sent.Field.Index) // the call relies on viewing it
	}
	return nil
}
