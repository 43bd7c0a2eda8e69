package datafile

import (
	"math"
	"net/url"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

const (
	countersKey     = "counters"
	transactionsKey = "transactionIds"
)

func writeCounters(out *datawriter.Writer, counters domain.Counters) error {
	if counters.TransactionIDs != nil {
		for id := range counters.TransactionIDs {
			// The id is percent-encoded because it comes from a header and may not be valid UTF-8.
			if err := out.Item(transactionsKey, field.AppendString(nil, url.PathEscape(id))); err != nil {
				return err
			}
		}
	}
	text, err := json.Marshal(struct {
		ClaimNumber int            `json:"claimNumber"`
		Effects     map[string]int `json:"effects,omitempty"`
	}{counters.HighestClaimCount, counters.Sequences}, json.Deterministic(true))
	if err != nil {
		return err
	}
	return out.Value(countersKey, text)
}

func (l *loader) readCounters(node *parsetree.Node) {
	l.hasCounters = true
	l.counters.Sequences = map[string]int{}
	l.file.Object(node, userfile.Keys{
		"claimNumber": func(count *parsetree.Node) { l.counters.HighestClaimCount = l.readCount(count) },
		"effects":     l.readSequences,
	})
}

func (l *loader) readSequences(node *parsetree.Node) {
	effects, errs := l.drafter.reader.Read(node) // in a JSON file, an object at this depth has not been parsed yet
	l.file.AddFaults(errs)
	if effects == nil {
		return
	}
	for _, count := range l.file.Members(effects) {
		l.counters.Sequences[count.Key] = l.readCount(count)
	}
}

func (l *loader) readCount(node *parsetree.Node) int {
	count, err := strconv.ParseInt(l.file.Text(node), 10, 32)
	if err != nil || count < 0 {
		l.file.Failf(node, "the counter %s must be a whole number from 0 to %d", safetext.Quote(node.Key), math.MaxInt32)
	}
	return int(count)
}

func (l *loader) readTransactionIDs(node *parsetree.Node) {
	var ids []string
	for _, item := range l.file.List(node) {
		id, err := url.PathUnescape(l.file.Text(item))
		if err != nil {
			l.file.Failf(item, "a transaction id must be percent-encoded; write a %% as %%25")
		}
		ids = append(ids, id)
	}
	l.hasCounters = true
	l.counters.TransactionIDs = slices.Values(ids)
}
