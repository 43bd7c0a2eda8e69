package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cloudapi/cloudapi/internal/trace/lenient"
	"github.com/cloudapi/cloudapi/sandbox"
)

// refuseFlag is --refuse, which overrides the config's key refuse.
type refuseFlag struct{ names []string }

func (f *refuseFlag) declare(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.names, "refuse", nil,
		"refuse a kind of call that a tenant would likely refuse, by its `NAME` (such as short_path) or all; "+
			"repeatable, or a comma-separated list")
}

func (f *refuseFlag) parse() (lenient.Refused, error) {
	refused, err := lenient.NewRefused(false, f.names)
	if err != nil {
		return nil, fmt.Errorf("--refuse: %w", err)
	}
	return refused, nil
}

// apply replaces the config's list, and warns if the config refuses a leniency that the flag does not.
func (f *refuseFlag) apply(config *sandbox.Config) (warnings []string, err error) {
	if len(f.names) == 0 {
		return nil, nil
	}
	byFlag, err := f.parse()
	if err != nil {
		return nil, err
	}
	byConfig, err := lenient.NewRefused(false, config.Refuse)
	if err != nil {
		return nil, fmt.Errorf("the config's refuse: %w", err)
	}
	if slices.ContainsFunc(byConfig, func(name lenient.Name) bool { return !byFlag.Has(name) }) {
		warnings = []string{"--refuse replaces the config's refuse (" + strings.Join(config.Refuse, ",") +
			"); to refuse both lists, pass every name to --refuse"}
	}
	config.Refuse = f.names
	return warnings, nil
}

// noSamplesFlag is --no-samples, which is the same as "samples: false" in the config.
type noSamplesFlag struct{ isSet bool }

func (f *noSamplesFlag) declare(flags *pflag.FlagSet) {
	flags.BoolVar(&f.isSet, "no-samples", false, "leave out the sample roles, clients, users and data")
}

func (f *noSamplesFlag) apply(command *cobra.Command, config *sandbox.Config) {
	if isGiven(command, "no-samples") {
		config.NoSamples = f.isSet
	}
}
