package sandbox

import (
	"context"
	"net/http"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/rolefolder"
	"github.com/cloudapi/cloudapi/internal/tools/roletest"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/userfile"
	released "github.com/cloudapi/cloudapi/sandbox/internal/roletest"
)

// TestRoles runs role test files without changing any data. It is meant for the cloudapi command and for sandboxtest.
func (s *Server) TestRoles(ctx context.Context, files []*userfile.File) (released.Report, error) {
	for _, folder := range s.config.roleFolders() {
		hasRoles, err := rolefolder.HasRoles(folder)
		if err != nil { // otherwise the tests could pass by using built-in roles of the same names
			return released.Report{}, err
		}
		if !hasRoles {
			s.config.Logger.Warn("this folder has no *.role.yaml file, so no test uses a role from it", "folder", folder)
		}
	}
	description, err := s.config.Tenant()
	if err != nil {
		return released.Report{}, err
	}
	additions, err := description.Sandbox()
	if err != nil {
		return released.Report{}, err
	}
	features := s.api.Features()
	server := roletest.Server{
		Tenant:         tenant.NewSandbox(description, additions, s.roles.Current()),
		App:            auth.App(s.config.App),
		Own:            tenant.New(description, s.roles.Own()),
		Credentials:    backend{s}.credentials,
		Authenticate:   features.Authenticate,
		DryRun:         func(r *http.Request) roletest.DryRun { return features.DryRun(r) },
		WhyNobodyCould: features.WhyNobodyCould,
	}
	report, err := roletest.Run(ctx, server, files)
	return released.Report{Report: report}, err
}

func (b backend) credentials(caller roletest.Caller) (http.Header, error) {
	header := http.Header{}
	var token string
	var err error
	if caller.Context != "" {
		context, err := b.userContextOf(caller.Context)
		if err != nil {
			return nil, err
		}
		header.Set("GW-User-Context", context)
	}
	switch {
	case caller.Anonymous:
		return header, nil
	case caller.Roles != nil: // this service is not registered, so give it the settings that the test needs
		service := hub.Client{ID: mintingClient, Roles: caller.Roles, AllowUserContext: caller.Context != ""}
		token, err = b.hub.Sign(b.hub.ClientGrant(service))
	default:
		token, err = b.Mint(controlapi.TokenRequest{Client: caller.Client, User: caller.User})
	}
	header.Set("Authorization", "Bearer "+token)
	return header, err
}
