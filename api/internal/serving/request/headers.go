// Package request parses a call's headers and body strictly, and enforces the size limits.
package request

import (
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/domain"
)

// The headers that control how a call is processed.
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

// The values of Handling. The default, "", rejects unknown input.
const (
	Log    Handling = "log"
	Ignore Handling = "ignore"
)

// Skips reports whether unknown input is ignored.
func (h Handling) Skips() bool { return h == Log || h == Ignore }

// Options holds the values of the GW-* headers.
type Options struct {
	Commit domain.Commit
	// Checksums has the values of GW-Checksum. Each value, and the checksum in the body, must equal the record's checksum.
	Checksums         []string
	UnknownProperties Handling
	UnknownParameters Handling
}

// ReadOptions refuses an invalid or ambiguous header instead of guessing, because misreading GW-DoNotCommit would commit the call.
func ReadOptions(header http.Header) (Options, error) {
	var options Options
	for name, values := range header {
		if !strings.HasPrefix(name, "Gw-") {
			continue
		}
		var err error
		switch is := func(known string) bool { return strings.EqualFold(name, known) }; {
		case is(ChecksumHeader):
			options.Checksums = slices.Clone(values)
		case is(TransactionIDHeader):
			options.Commit.TransactionID = values[0]
			if length := utf8.RuneCountInString(values[0]); len(values) > 1 || length == 0 || length > maxTransactionID {
				err = problem.Bad(TransactionIDHeader, "must have 1 to %d characters, and be given once", maxTransactionID)
			}
		case is(DoNotCommitHeader):
			var choice string
			choice, err = oneOf(DoNotCommitHeader, values, "true", "false")
			options.Commit.Discard = choice == "true"
		case is(UnknownPropertyHeader):
			options.UnknownProperties, err = oneOf(UnknownPropertyHeader, values, "reject", Log, Ignore)
		case is(UnknownQueryHeader):
			options.UnknownParameters, err = oneOf(UnknownQueryHeader, values, "reject", Log, Ignore)
		}
		if err != nil {
			return Options{}, err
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
