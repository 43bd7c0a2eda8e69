package pipeline

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// maxCost limits the total size in memory of the data that the parts of one call handle. Without this limit, a small body could
// have 100 parts that each copy, rewrite or render a large record, while every other writer waits.
const maxCost = 256 << 20

// cost adds up the data that a call's parts have handled: the values of variables, written records and responses.
type cost struct{ bytes int }

// charge adds bytes to the total. Once the total exceeds maxCost, it returns an error for this part and every later part.
func (c *cost) charge(bytes int) error {
	c.bytes += bytes
	if c.bytes <= maxCost {
		return nil
	}
	return problem.New(http.StatusRequestEntityTooLarge, problem.TooLarge,
		"The parts of this call handle more than the limit of %s of data in memory, counting expanded variables, "+
			"written records and responses. Ask for fewer fields, or split the call.", userfile.Size(maxCost))
}

// chargeRecord counts all attributes of a written record, because the store reads all of them even if only one has changed.
func (c *cost) chargeRecord(record domain.Entity) error {
	if record == nil || record.Meta().Attributes == nil {
		return nil
	}
	return c.charge(record.Meta().Attributes.Size())
}

// checkStorage refuses a part that has made the stored data exceed its limit, so that the call does no further work.
func (c *Call) checkStorage(p *part) error {
	if !p.Operation.Writes() {
		return nil
	}
	return c.tx.CheckStorage()
}
