package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/tools/tenantclient"
	"github.com/cloudapi/cloudapi/internal/tools/tenantcompare"
	"github.com/cloudapi/cloudapi/sandbox"
)

type compareFlags struct {
	tenant   tenantFlags
	files    fileFlags
	options  tenantcompare.Options
	format   string
	protocol bool
}

func newCompareCommand() *cobra.Command {
	var f compareFlags
	command := &cobra.Command{
		Use:   "compare URL",
		Short: "Check that a tenant grants a caller what your role files say",
		Long: `Check that a tenant grants a caller what your role files say. The command reads each API's definition as the
tenant filters it for the caller, and lists the operations and fields that only one side grants.

` + tenantHelp + `

The exit code is 0 if every API was compared and access is the same, 1 if access differs, and otherwise 2.`,
		Example: `  cloudapi tenant compare https://cc-dev.example --token - --roles roles --definitions my-tenant/definitions < token.txt`,
		Args:    exactly("URL"),
		RunE:    func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	f.files.skipsSecrets = true
	f.tenant.addTo(command)
	flags := command.Flags()
	flags.StringVar(&f.options.UserContext, "user-context", "", "the base64 `VALUE` of a GW-User-Context header, exactly as it is sent")
	flags.StringArrayVar(&f.options.UserRoles, "user-role", nil, "a `ROLE` of the internal user; repeatable")
	flags.StringVar(&f.format, "format", "text", "the `format` of the report: text, markdown or json")
	flags.BoolVar(&f.protocol, "protocol", false, "also compare how the tenant and a sandbox answer a few fixed requests for typelists")
	withEnvironment(command, func(flags *pflag.FlagSet) {
		f.files.modelFlags.declare(flags)
		flags.StringArrayVar(&f.files.roles, "roles", nil, "a `DIR` of your *.role.yaml files; repeatable")
		flags.StringVar(&f.files.app, "app", "", "the `application` that is called, if the token names several: pc, cc or bc")
	})
	return command
}

func (f *compareFlags) run(command *cobra.Command, url string) error {
	if err := checkReportFormat(f.format, "text", "markdown", "json"); err != nil {
		return err
	}
	report, err := f.compare(command, url)
	if err != nil {
		return reportIfNotRun(command, f.format, err)
	}
	printWarnings(slices.Concat(f.files.warnings, report.Warnings))
	fmt.Fprint(stdout, report.Write(f.format))
	switch {
	case len(report.Differences) > 0:
		return errAnsweredNo
	case !report.Passed:
		first := report.NotCompared[0]
		return fmt.Errorf("cannot compare %s: %s", cmp.Or(first.API, "any API"), first.Reason)
	}
	return nil
}

func (f *compareFlags) compare(command *cobra.Command, url string) (report *tenantcompare.Report, err error) {
	if err := checkNotEmpty(command, "user-context", "user-role"); err != nil {
		return nil, err
	}
	config, err := f.files.load(command)
	if err != nil {
		return nil, err
	}
	description, err := config.Tenant()
	if err != nil {
		return nil, err
	}
	client, basePaths, err := f.tenant.connect(command, url)
	if err != nil {
		return nil, err
	}
	f.options.BasePaths = basePaths
	f.options.AssumePublic = config.AssumePublic
	err = f.tenant.untilInterrupted(command, func(ctx context.Context) error {
		report = tenantcompare.Compare(ctx, client, description, f.options)
		if f.protocol {
			var err error
			if report.Protocol, err = compareProtocol(ctx, client); err != nil {
				report.Warnings = append(report.Warnings, "--protocol did not run: "+err.Error())
			}
		}
		return ctx.Err()
	})
	return report, err
}

// compareProtocol compares the tenant with a default sandbox in memory, whose caller may read typelists.
func compareProtocol(ctx context.Context, client *tenantclient.Client) (probes []tenantcompare.Probe, err error) {
	tenantToken, err := client.Token(ctx)
	if err != nil {
		return nil, err
	}
	server, err := sandbox.New(sandbox.Config{Offline: true, ControlToken: offlineToken, Logger: warningsLogger()})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, server.Close(ctx)) }()
	control := controlapi.InProcess(server, offlineToken)
	caller := controlapi.TokenRequest{Client: "acme_fullaccess"}
	issued, err := controlapi.Do[controlapi.TokenReply](ctx, control, http.MethodPost, "tokens", caller)
	if err != nil {
		return nil, err
	}
	sendToSandbox := func(ctx context.Context, path string, header http.Header) (tenantclient.Response, error) {
		request := httptest.NewRequestWithContext(ctx, http.MethodGet, server.URL+path, nil)
		request.Header = header
		response := httptest.NewRecorder()
		server.ServeHTTP(response, request)
		return tenantclient.Response{Status: response.Code, Body: response.Body.Bytes()}, nil
	}
	onTenant := tenantcompare.Side{Send: client.Send, Token: tenantToken}
	inSandbox := tenantcompare.Side{Send: sendToSandbox, Token: issued.AccessToken}
	return tenantcompare.CompareProtocol(ctx, onTenant, inSandbox), nil
}
