package main

import (
	"cmp"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cloudapi/cloudapi/sandbox"
)

const assumePublicUsage = "treat the fields in an OpenAPI 3 file that has no security levels as public"

// modelFlags choose the endpoints and types that roles are checked against. Every command that reads roles has them.
type modelFlags struct {
	config       string
	definitions  string
	assumePublic bool
	// skipsSecrets is set for a command in which no caller logs in.
	skipsSecrets bool
}

func (f *modelFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&f.config, "config", "", "the config `FILE` to load")
	flags.StringVar(&f.definitions, "definitions", "", "a `DIR` of a tenant's API definitions (swagger.json or openapi.json files)")
	flags.BoolVar(&f.assumePublic, "assume-public", false, assumePublicUsage)
}

// load reads the config file, if there is one, and overrides its settings with the flags.
func (f *modelFlags) load(command *cobra.Command) (config sandbox.Config, err error) {
	loadConfig := sandbox.LoadConfig
	if f.skipsSecrets {
		loadConfig = sandbox.LoadConfigWithoutSecrets
	}
	if f.config != "" {
		if config, err = loadConfig(f.config); err != nil {
			return config, err
		}
	}
	config.DefinitionsDir = cmp.Or(f.definitions, config.DefinitionsDir)
	if isGiven(command, "assume-public") {
		config.AssumePublic = f.assumePublic
	}
	return config, nil
}

// loadWithDefinitions also loads the definitions and prints their warnings. It is for commands that do not start a server.
func (f *modelFlags) loadWithDefinitions(command *cobra.Command) (sandbox.Config, error) {
	f.skipsSecrets = true
	config, err := f.load(command)
	if err != nil {
		return config, err
	}
	if config.Definitions, err = config.LoadDefinitions(); err != nil {
		return config, err
	}
	_, warnings := config.Definitions.Summary()
	printWarnings(warnings)
	return config, nil
}
