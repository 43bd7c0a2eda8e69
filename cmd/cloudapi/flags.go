package main

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cloudapi/cloudapi/internal/trace/logging"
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
				err = errEmptyFlag(flag.Name)
			}
			if value := fromEnvironment(variable); value != "" && !flag.Changed && flag.Value.Set(value) != nil {
				err = fmt.Errorf("%s has a value that --%s does not take", variable, flag.Name)
			}
		}
	})
	return err
}

// checkNotEmpty refuses an empty value, as an unset shell variable gives: the command would check less than it was asked to.
func checkNotEmpty(command *cobra.Command, names ...string) error {
	for _, name := range names {
		flag := command.Flag(name)
		isEmpty := flag.Value.String() == ""
		if list, isList := flag.Value.(pflag.SliceValue); isList {
			isEmpty = len(list.GetSlice()) == 0
		}
		if flag.Changed && isEmpty {
			return errEmptyFlag(name)
		}
	}
	return nil
}

func errEmptyFlag(name string) error {
	return fmt.Errorf("--%s is empty; give it a value, or leave it out", name)
}

func printWarnings(warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "cloudapi: warning:", warning)
	}
}

// repeatedFlags warns of each flag that was given twice, and of which only the last value counts.
func repeatedFlags(command *cobra.Command) []string {
	var warnings []string
	times := map[string]int{}
	// The arguments have parsed once already.
	_ = command.Flags().ParseAll(os.Args[1:], func(flag *pflag.Flag, _ string) error {
		times[flag.Name]++
		if _, repeatable := flag.Value.(pflag.SliceValue); !repeatable && times[flag.Name] == 2 {
			warnings = append(warnings, "--"+flag.Name+" is given more than once, and only its last value counts")
		}
		return nil
	})
	return warnings
}

// fileFlags say what a server is made from.
type fileFlags struct {
	modelFlags
	addr, app, data, issuer, signingKey string
	roles                               []string
	strict                              bool
	refuse                              refuseFlag
	noSamples                           noSamplesFlag

	// warnings are for the log, once there is one.
	warnings []string
}

func (f *fileFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&f.addr, "addr", sandbox.DefaultAddr, "the server's `host:port`; port 0 picks a free one")
	flags.StringVar(&f.app, "app", "", "the `application` to play: pc (the default), cc or bc")
	f.modelFlags.declare(flags)
	flags.StringArrayVar(&f.roles, "roles", nil, "a `DIR` of *.role.yaml files, added to the built-in roles; repeatable, and the later file of a name wins")
	f.noSamples.declare(flags)
	flags.StringVar(&f.data, "data", "", "a data `FILE`, in place of the sample data")
	flags.StringVar(&f.issuer, "issuer", "", "the hub's issuer: the `URL` under which clients reach it, with /oauth2/default")
	flags.StringVar(&f.signingKey, "signing-key", "", "a `PEM` file with the hub's RSA key; without it, each start makes a new key")
	flags.BoolVar(&f.strict, "strict", false, "refuse what passes here otherwise, and what a tenant would likely refuse")
	f.refuse.declare(flags)
}

// load reads the config file, and puts the flags over it.
func (f *fileFlags) load(command *cobra.Command) (config sandbox.Config, err error) {
	switch f.app {
	case "", "pc", "cc", "bc":
	default:
		return config, fmt.Errorf("--app must be pc, cc or bc, and not %q", f.app)
	}
	if slices.Contains(f.roles, "") {
		return config, errEmptyFlag("roles")
	}
	if config, err = f.modelFlags.load(command); err != nil {
		return config, err
	}
	config.Addr = f.addr
	config.App = cmp.Or(f.app, config.App)
	config.DataFile = cmp.Or(f.data, config.DataFile)
	config.Hub.Issuer = cmp.Or(f.issuer, config.Hub.Issuer)
	config.Hub.SigningKeyFile = f.signingKey
	if isGiven(command, "strict") {
		config.Strict = f.strict
	}
	f.noSamples.apply(command, &config)
	if f.warnings, err = f.refuse.apply(&config); err != nil {
		return config, err
	}
	if len(f.roles) > 0 {
		f.replaceRoles(&config)
	}
	return config, nil
}

// offlineToken is the control token of a server that has no socket.
const offlineToken = "offline"

// warningsLogger is the log of a command that serves nothing.
func warningsLogger() *slog.Logger { return logging.Text(os.Stderr, slog.LevelWarn, false) }

func (f *fileFlags) startOffline(command *cobra.Command) (*sandbox.Server, error) {
	config, err := f.load(command)
	if err != nil {
		return nil, err
	}
	config.Offline = true
	config.ControlToken = offlineToken
	config.Logger = warningsLogger()
	for _, warning := range f.warnings {
		config.Logger.Warn(warning)
	}
	return sandbox.New(config)
}

func (f *fileFlags) replaceRoles(config *sandbox.Config) {
	for _, folder := range append([]string{config.RolesDir}, config.MoreRolesDirs...) {
		isFolder := func(given string) bool { return filepath.Clean(given) == filepath.Clean(folder) }
		if folder != "" && !slices.ContainsFunc(f.roles, isFolder) {
			f.warnings = append(f.warnings, "--roles takes the place of the config's roles, so "+folder+" is not read; to read both, give both")
		}
	}
	config.RolesDir = f.roles[0]
	config.MoreRolesDirs = f.roles[1:]
}

// isGiven reports whether a flag has a value from the command line or from its variable.
func isGiven(command *cobra.Command, name string) bool {
	flag := command.Flag(name)
	isSet := func(variable string) bool { return fromEnvironment(variable) != "" }
	return flag.Changed || slices.ContainsFunc(flag.Annotations[environmentAnnotation], isSet)
}

// fromEnvironment drops the final newline that a value has when it was filled from a file.
func fromEnvironment(variable string) string {
	value := os.Getenv(variable)
	return cmp.Or(strings.TrimRight(value, "\r\n"), value) // a newline alone must not turn a setting off
}
