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

// applyEnvironment sets each flag that is not on the command line from its environment variable.
func applyEnvironment(command *cobra.Command, _ []string) (err error) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		for _, variable := range flag.Annotations[environmentAnnotation] {
			if flag.Changed && flag.Value.String() == "" {
				// An empty value often comes from an unset shell variable, and must not silently turn a setting off.
				err = errEmptyFlag(flag.Name)
			}
			if value := fromEnvironment(variable); value != "" && !flag.Changed && flag.Value.Set(value) != nil {
				err = fmt.Errorf("the value of %s is not valid for --%s", variable, flag.Name)
			}
		}
	})
	return err
}

// checkNotEmpty refuses an empty value, which often comes from an unset shell variable. Otherwise the
// command would check less than the user intended.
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

// repeatedFlags returns a warning for each flag that was given more than once but is not repeatable.
func repeatedFlags(command *cobra.Command) []string {
	var warnings []string
	times := map[string]int{}
	// The error is ignored, because the arguments have already been parsed successfully.
	_ = command.Flags().ParseAll(os.Args[1:], func(flag *pflag.Flag, _ string) error {
		times[flag.Name]++
		if _, repeatable := flag.Value.(pflag.SliceValue); !repeatable && times[flag.Name] == 2 {
			warnings = append(warnings, "--"+flag.Name+" is given more than once, so only its last value is used")
		}
		return nil
	})
	return warnings
}

// fileFlags are the flags that choose a server's files and settings.
type fileFlags struct {
	modelFlags
	addr, app, data, issuer, signingKey string
	roles                               []string
	strict                              bool
	refuse                              refuseFlag
	noSamples                           noSamplesFlag

	// warnings are kept until the logger has been created.
	warnings []string
}

func (f *fileFlags) declare(flags *pflag.FlagSet) {
	flags.StringVar(&f.addr, "addr", sandbox.DefaultAddr, "the `host:port` to listen on; port 0 picks a free port")
	flags.StringVar(&f.app, "app", "", "the `application` to simulate: pc (the default), cc or bc")
	f.modelFlags.declare(flags)
	flags.StringArrayVar(&f.roles, "roles", nil,
		"a `DIR` of *.role.yaml files to add to the built-in roles; repeatable, and a later file replaces one with the same name")
	f.noSamples.declare(flags)
	flags.StringVar(&f.data, "data", "", "a data `FILE` to load instead of the sample data")
	flags.StringVar(&f.issuer, "issuer", "", "the hub's issuer: the `URL` that clients use for the hub, including /oauth2/default")
	flags.StringVar(&f.signingKey, "signing-key", "",
		"a PEM `FILE` with the RSA key that signs tokens; without it, a new key is generated at each start")
	flags.BoolVar(&f.strict, "strict", false,
		"refuse a fixed set of leniencies: calls that this server normally accepts, but that a tenant would probably refuse")
	f.refuse.declare(flags)
}

// load reads the config file, and overrides its settings with the flags.
func (f *fileFlags) load(command *cobra.Command) (config sandbox.Config, err error) {
	switch f.app {
	case "", "pc", "cc", "bc":
	default:
		return config, fmt.Errorf("--app must be pc, cc or bc, not %q", f.app)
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

// offlineToken is the control token of a server that does not listen on a port.
const offlineToken = "offline"

// warningsLogger returns the logger for a command that does not serve requests.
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
			f.warnings = append(f.warnings,
				"--roles replaces the config's roles, so "+folder+" is not read; to read both folders, pass each with --roles")
		}
	}
	config.RolesDir = f.roles[0]
	config.MoreRolesDirs = f.roles[1:]
}

// isGiven reports whether a flag has a value from the command line or from its variable.
func isGiven(command *cobra.Command, name string) bool {
	flag := command.Flag(name)
	if flag == nil { // the command has only some of a server's flags
		return false
	}
	isSet := func(variable string) bool { return fromEnvironment(variable) != "" }
	return flag.Changed || slices.ContainsFunc(flag.Annotations[environmentAnnotation], isSet)
}

// fromEnvironment reads a variable. It removes the trailing newline that a value has if it was read from a file.
func fromEnvironment(variable string) string {
	value := os.Getenv(variable)
	return cmp.Or(strings.TrimRight(value, "\r\n"), value) // a newline alone must not turn a setting off
}
