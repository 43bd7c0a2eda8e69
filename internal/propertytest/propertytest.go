// Package propertytest changes the defaults of pgregory.net/rapid to a few cases and a fixed seed, so that a test run is quick and
// repeatable. A package with property tests imports it in one test file:
//
//	import _ "github.com/cloudapi/cloudapi/internal/propertytest"
//
// Rapid's own flags and environment variables, such as RAPID_CHECKS, still override these defaults.
package propertytest

import (
	"flag"
	"os"
	"strconv"
	"testing"

	_ "pgregory.net/rapid" // defines the flags
)

const (
	quickCases = 5
	// fullCases is the number that .ci/run asks for.
	fullCases = 100

	casesFlag = "rapid.checks"
)

func init() {
	setDefault(casesFlag, "RAPID_CHECKS", strconv.Itoa(quickCases))
	setDefault("rapid.seed", "RAPID_SEED", "1")
	setDefault("rapid.nofailfile", "RAPID_NOFAILFILE", "true")
}

func setDefault(name, variable, value string) {
	if _, isSet := os.LookupEnv(variable); isSet {
		return
	}
	if err := flag.Set(name, value); err != nil {
		panic(err)
	}
}

// IsFullRun reports whether each property gets enough cases for a test to check that they reached every outcome.
func IsFullRun() bool {
	cases, err := strconv.Atoi(flag.Lookup(casesFlag).Value.String())
	return err == nil && cases >= fullCases && !testing.Short() // with -short, rapid runs a fifth of the cases
}
