// Package request reads a call's headers and body, strictly and within the limits.
package request

import (
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/domain"
)

// The headers that steer a call.
const (
	ChecksumHeader        = "GW-Checksum"
	TransactionIDHeader   = "GW-DBTransaction-ID"
	DoNotCommitHeader     = "GW-DoNotCommit"
	UnknownPropertyHeader = "GW-UnknownPropertyHandling"
	UnknownQueryHeader    = "GW-UnknownQueryParamHandling"
)

const maxTransactionID = 128

// Handling is what to do with an unknown property or query parameter.
type Handling string

// The ways of handling. The zero Handling rejects.
const (
	Log    Handling = "log"
	Ignore Handling = "ignore"
)

// Skips reports whether unknown input is passed over.
func (h Handling) Skips() bool { return h == Log || h == Ignore }

// Options is what the headers ask for.
type Options struct {
	Commit domain.Commit
	// Checksums has the header's and, later, the body's. The record must have each.
	Checksums         []string
	UnknownProperties Handling
	UnknownParameters Handling
}

// ReadOptions refuses a header that it cannot be sure of: a misread GW-DoNotCommit would commit.
func ReadOptions(header http.Header) (Options, error) {
	var options Options
	for name, values := range header {
		if !strings.HasPrefix(name, "Gw-") {
			continue
		}
		var fault error
		switch is := func(known string) bool { return strings.EqualFold(name, known) }; {
		case is(ChecksumHeader):
			options.Checksums = slices.Clone(values)
		case is(TransactionIDHeader):
			options.Commit.TransactionID = values[0]
			if length := utf8.RuneCountInString(values[0]); len(values) > 1 || length == 0 || length > maxTransactionID {
				fault = problem.Bad(TransactionIDHeader, "must have 1 to %d characters, and be given once", maxTransactionID)
			}
		case is(DoNotCommitHeader):
			var choice string
			choice, fault = oneOf(DoNotCommitHeader, values, "true", "false")
			options.Commit.Discard = choice == "true"
		case is(UnknownPropertyHeader):
			options.UnknownProperties, fault = oneOf(UnknownPropertyHeader, values, "reject", Log, Ignore)
		case is(UnknownQueryHeader):
			options.UnknownParameters, fault = oneOf(UnknownQueryHeader, values, "reject", Log, Ignore)
		}
		if fault != nil {
			return Options{}, fault
		}
	}
	return options, nil
}

func oneOf[T ~string](name string, values []string, choices ...T) (T, error) {
	choice := T(strings.ToLower(values[0]))
	if len(values) > 1 || !slices.Contains(choices, choice) {
		return "", problem.Bad(name, "must be one of %v, given once", choices)
	}
	return choice, nil
}
