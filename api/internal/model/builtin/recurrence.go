package builtin

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/shopspring/decimal"
)

// recurrence is the attribute of a check set, or of one of its checks, that makes a payment repeat.
// Every repetition counts towards the authority limit.
const recurrence = "recurrence"

// unknownCount is used as the number of checks when a recurrence does not specify a number.
const unknownCount = "unknown"

func createCheckSet(tx *domain.Tx, set domain.CheckSet) (*domain.CheckSet, error) {
	applyRecurrence(&set)
	return tx.CreateCheckSet(set)
}

// applyRecurrence counts the set's own recurrence, which only a tenant's definition can add. It repeats every check in the set.
func applyRecurrence(set *domain.CheckSet) {
	for _, attribute := range field.ValuesOf(set) {
		if attribute.Field.Name != recurrence {
			continue
		}
		// The definition decides the attribute's type, so it is read from its JSON.
		text := attribute.Field.AppendJSON(nil, attribute.Value)
		numChecks := unknownCount
		if node, _, _ := parsetree.ParseJSON(text, parsetree.Limit{Bytes: len(text)}); node != nil {
			numChecks = numChecksIn(node)
		}
		addRecurringChecks(set, set.Amount.Add(set.LaterAmount), numChecks)
	}
}

// numChecksIn returns the numChecks of a recurrence as it is written, or "" if there is no recurrence.
func numChecksIn(recurrence *parsetree.Node) string {
	if recurrence == nil || recurrence.Kind == parsetree.Null {
		return ""
	}
	if numChecks := recurrence.Member("numChecks"); numChecks != nil && numChecks.IsScalar() {
		return cmp.Or(numChecks.Text, unknownCount)
	}
	return unknownCount
}

func addRecurringChecks(set *domain.CheckSet, amount decimal.Decimal, numChecks string) {
	if numChecks == "" {
		return
	}
	count, err := field.Integer{}.Parse(numChecks)
	if err != nil || !count.Amount.IsPositive() {
		set.TotalUnknown = true
		return
	}
	laterChecks := count.Amount.Sub(decimal.NewFromInt(1))
	set.LaterAmount = set.LaterAmount.Add(amount.Mul(laterChecks))
}
