package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/cloudapi/cloudapi/internal/requestlog"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/roleaudit"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

type auditFlags struct {
	files         fileFlags
	clientRoles   []string
	format        string
	suggest       string
	failOnRefused bool
}

func newAuditCommand() *cobra.Command {
	var f auditFlags
	command := &cobra.Command{
		Use:   "audit LOG...",
		Short: "Check roles against a request log, for refused calls and unused entries",
		Long: `Check roles against a request log. The report lists the logged calls that the roles would refuse, and the
role entries that no call needed. Each LOG is a log file, or - for standard input.

The exit code is 0 if the audit succeeds, and 2 if no call could be checked or a client's roles are unknown.
With --fail-on-refused, the exit code is 1 if the roles would refuse a logged call, and otherwise 2 if a call
is uncertain.`,
		Example: `  cloudapi roles audit requests.log --roles roles
  cloudapi roles audit requests.log --suggest billing`,
		RunE: f.run,
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.clientRoles, "client-roles", nil, "a client's roles, as `CLIENT=ROLE,ROLE`; repeatable")
	flags.StringVar(&f.format, "format", "text", "the report's `format`: text, markdown or json")
	flags.StringVar(&f.suggest, "suggest", "", "print the smallest role for this `CLIENT` instead of the report")
	flags.BoolVar(&f.failOnRefused, "fail-on-refused", false, "exit with code 1 if the roles would refuse a logged call")
	withEnvironment(command, f.files.modelFlags.declare)
	withEnvironment(command, func(flags *pflag.FlagSet) {
		flags.StringArrayVar(&f.files.roles, "roles", nil,
			"a `DIR` of *.role.yaml files; repeatable, and a later file replaces one with the same name")
	})
	return command
}

func (f *auditFlags) check(command *cobra.Command, logs []string) error {
	switch {
	case len(logs) == 0:
		return errors.New("usage: cloudapi roles audit LOG --roles DIR; pass one or more logs, or - for standard input")
	case slices.Contains(logs, ""):
		return errors.New("the name of a log is empty")
	case slices.Contains(f.files.roles, ""):
		return errEmptyFlag("roles")
	case !slices.Contains([]string{"text", "markdown", "json"}, f.format):
		return fmt.Errorf("--format must be text, markdown or json, not %q", f.format)
	case f.suggest != "" && (f.failOnRefused || f.format != "text"):
		return errors.New("--suggest prints a role file and does not check calls, so leave out --fail-on-refused and --format")
	}
	return checkNotEmpty(command, "suggest")
}

func (f *auditFlags) run(command *cobra.Command, logs []string) error {
	if err := f.check(command, logs); err != nil {
		return err
	}
	clientRoles, err := parseClientRoles(f.clientRoles)
	if err != nil {
		return err
	}
	config, err := f.files.loadWithDefinitions(command)
	if err != nil {
		return err
	}
	if len(f.files.roles) > 0 {
		f.files.replaceRoles(&config)
		printWarnings(f.files.warnings)
	}
	description, err := config.Tenant()
	if err != nil {
		return err
	}
	loaded, _, err := tenant.Load(description) // the warnings are for "roles check" to report
	if err != nil {
		return err
	}
	audit := roleaudit.New(loaded, clientRoles)
	for _, name := range logs {
		if err := readLog(name, audit.Add); err != nil {
			return err
		}
	}
	if f.suggest != "" {
		text, err := audit.Suggest(f.suggest)
		fmt.Fprint(stdout, text)
		return err
	}

	report := audit.Report()
	formats := map[string]func() string{"text": report.Text, "markdown": report.Markdown, "json": report.JSON}
	fmt.Fprint(stdout, formats[f.format]())
	for _, client := range report.Clients {
		delete(clientRoles, client.ClientID)
	}
	for _, id := range slices.Sorted(maps.Keys(clientRoles)) {
		printWarnings([]string{"--client-roles names " + safetext.Quote(id) + ", but the log has no calls from that client to check"})
	}
	if count := report.SkippedBecause.Unreadable; count > 0 {
		printWarnings([]string{fmt.Sprintf("some calls were not checked, because their method or path is not valid (%d in all)", count)})
	}
	if err := report.Err(); err != nil {
		return err
	}
	if f.failOnRefused && report.HasRefusal() {
		return errAnsweredNo
	}
	if f.failOnRefused && report.HasUncertain() {
		return errors.New("cannot tell whether some calls would be refused; the report lists them as uncertain, and says why")
	}
	return nil
}

func parseClientRoles(values []string) (map[string][]string, error) {
	clientRoles := map[string][]string{}
	for _, value := range values {
		equals := strings.LastIndexByte(value, '=') // a client ID may contain = too
		id := strings.TrimSpace(value[:max(equals, 0)])
		for name := range strings.SplitSeq(value[equals+1:], ",") {
			name = strings.TrimSpace(name)
			if id == "" || name == "" {
				return nil, fmt.Errorf("--client-roles must be CLIENT=ROLE or CLIENT=ROLE,ROLE, not %s", safetext.Quote(value))
			}
			clientRoles[id] = append(clientRoles[id], name)
		}
	}
	return clientRoles, nil
}

// readLog calls add for each line of a file, or of standard input for "-". On a terminal it shows its progress.
func readLog(name string, add func(*requestlog.Call) error) error {
	const linesPerUpdate = 100_000
	const clearLine = "\r\x1b[K"
	file := os.Stdin
	if name == "-" {
		name = "standard input"
	} else {
		var err error
		if file, err = os.Open(name); err != nil { //nolint:gosec // the user names the file
			return userfile.Unreadable(name, err).Err()
		}
		defer file.Close()
	}
	showsProgress := term.IsTerminal(int(os.Stderr.Fd()))
	lines := 0
	hasCall := false
	err := requestlog.Read(file, func(call *requestlog.Call) error {
		lines++
		hasCall = hasCall || call.IsComplete()
		if showsProgress && lines%linesPerUpdate == 0 {
			fmt.Fprintf(os.Stderr, "%s%s: %d lines read", clearLine, safetext.Plain(name), lines)
		}
		return add(call)
	})
	if showsProgress && lines >= linesPerUpdate {
		fmt.Fprint(os.Stderr, clearLine)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if !hasCall {
		printWarnings([]string{safetext.Plain(name) + " has no line with a clientId, a method, and a path or pathTemplate"})
	}
	return nil
}
