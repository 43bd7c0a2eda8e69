package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cloudapi/cloudapi/sandbox"
)

const environmentAnnotation = "environment"

// withEnvironment adds flags to a command, and gives each an environment variable.
func withEnvironment(command *cobra.Command, declare func(*pflag.FlagSet)) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	declare(flags)
	flags.VisitAll(func(flag *pflag.Flag) {
		variable := "CLOUDAPI_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		flag.Annotations = map[string][]string{environmentAnnotation: {variable}}
		flag.Usage += " [$" + variable + "]"
	})
	command.Flags().AddFlagSet(flags)
}

// applyEnvironment fills in the flags that were not given.
func applyEnvironment(command *cobra.Command, _ []string) (err error) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		for _, variable := range flag.Annotations[environmentAnnotation] {
			if flag.Changed && flag.Value.String() == "" {
				// An unset shell variable gives this, and must not silently turn a setting off.
				err = fmt.Errorf("--%s is empty; give it a value, or leave it out", flag.Name)
			}
			if value := os.Getenv(variable); value != "" && !flag.Changed && flag.Value.Set(value) != nil {
				err = fmt.Errorf("%s has a value that --%s does not take", variable, flag.Name)
			}
		}
	})
	return err
}

// fileFlags say what a server is made from.
type fileFlags struct{ addr, app, config, roles, data, signingKey string }

func (f *fileFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&f.addr, "addr", sandbox.DefaultAddr, "the server's `host:port`; port 0 picks a free one")
	flags.StringVar(&f.app, "app", "", "the `application` to play: pc (the default), cc or bc")
	flags.StringVar(&f.config, "config", "", "the config `FILE`")
	flags.StringVar(&f.roles, "roles", "", "a `DIR` of *.role.yaml files, added to the built-in roles")
	flags.StringVar(&f.data, "data", "", "a data `FILE`, in place of the sample data")
	flags.StringVar(&f.signingKey, "signing-key", "", "a `PEM` file with the hub's RSA key; without it, each start makes a new key")
}

// load reads the config file, and puts the flags over it.
func (f *fileFlags) load() (config sandbox.Config, err error) {
	switch f.app {
	case "", "pc", "cc", "bc":
	default:
		return config, fmt.Errorf("--app must be pc, cc or bc, and not %q", f.app)
	}
	if f.config != "" {
		if config, err = sandbox.LoadConfig(f.config); err != nil {
			return config, err
		}
	}
	config.Addr, config.Hub.SigningKeyFile = f.addr, f.signingKey
	config.App, config.RolesDir, config.DataFile = cmp.Or(f.app, config.App), cmp.Or(f.roles, config.RolesDir), cmp.Or(f.data, config.DataFile)
	return config, nil
}
