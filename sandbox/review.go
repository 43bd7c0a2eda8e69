package sandbox

import (
	"context"
	"net/http"
	"os"
	"slices"

	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/sandbox/internal/liveroles"
	"github.com/cloudapi/cloudapi/sandbox/internal/rolediff"
	"github.com/cloudapi/cloudapi/sandbox/internal/roletest"
)

// DiffRoles compares two folders of roles, each as a server with this config would read it in place of its own.
// withCallers adds the config's clients and users. It is for the command cloudapi.
func DiffRoles(config Config, oldDir, newDir string, withCallers bool) (rolediff.Report, error) {
	config, err := config.withDefaults()
	if err != nil {
		return rolediff.Report{}, err
	}
	definitions, err := config.LoadDefinitions()
	if err != nil {
		return rolediff.Report{}, err
	}
	server := rolediff.Server{Catalogue: definitions.Catalogue(), Route: definitions.Router()}
	if server.BuiltIn, err = config.builtInRoles(definitions); err != nil {
		return rolediff.Report{}, err
	}
	var sides []*role.Set
	for _, folder := range []string{oldDir, newDir} {
		roles := &liveroles.Roles{BuiltIn: server.BuiltIn, Catalogue: server.Catalogue, Logger: config.Logger}
		if err := roles.Load(liveroles.Folder{Name: folder, Files: os.DirFS(folder)}); err != nil {
			return rolediff.Report{}, err
		}
		sides = append(sides, roles.Current())
	}

	both := comparison{before: sides[0], after: sides[1]}
	for _, name := range slices.Sorted(both.before.With(both.after).Names()) {
		both.add(rolediff.Holder{Role: name}, []string{name}, (*role.Set).Get)
	}
	if withCallers {
		callers, err := gatherCallers(config)
		if err != nil {
			return rolediff.Report{}, err
		}
		both.addCallers(callers)
	}
	return rolediff.Compare(server, both.subjects)
}

type comparison struct {
	before   *role.Set
	after    *role.Set
	subjects []rolediff.Subject
}

// add passes over a role that has no file on one side: that may be the very change.
func (c *comparison) add(holder rolediff.Holder, names []string, find func(*role.Set, string) *role.Role) {
	subject := rolediff.Subject{Holder: holder}
	for _, name := range names {
		if found := find(c.before, name); found != nil {
			subject.Old = append(subject.Old, found)
		}
		if found := find(c.after, name); found != nil {
			subject.New = append(subject.New, found)
		}
	}
	c.subjects = append(c.subjects, subject)
}

func (c *comparison) addCallers(callers *directory) {
	accounts := callers.accounts()
	for _, client := range callers.clients {
		if client.ServiceAccount != "" {
			c.add(rolediff.Holder{Client: client.ID}, accounts[client.ServiceAccount].Roles, (*role.Set).ForUser)
		} else {
			c.add(rolediff.Holder{Client: client.ID}, client.Roles, (*role.Set).Get)
		}
	}
	for _, user := range callers.users {
		c.add(rolediff.Holder{User: user.Username}, user.Roles, (*role.Set).ForUser)
	}
	for _, user := range callers.externals {
		c.add(rolediff.Holder{User: user.Username}, user.Roles, (*role.Set).ForUser)
	}
}

// TestRoles runs files of role tests, and keeps nothing. It is for the command cloudapi, and for sandboxtest.
func (s *Server) TestRoles(ctx context.Context, files []*userfile.File) (roletest.Report, error) {
	roles := s.roles.Current()
	server := roletest.Server{API: s.api, Catalogue: s.control.Catalogue, Roles: roles, Credentials: backend{s}.credentials}
	for name := range roles.Names() {
		if own := roles.Get(name); own != s.roles.BuiltIn.Get(name) {
			server.Own = append(server.Own, own)
		}
	}
	return roletest.Run(ctx, server, files)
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
	case caller.Roles != nil: // such a service has whatever registration the test needs
		service := hub.Client{ID: mintingClient, Roles: caller.Roles, AllowUserContext: caller.Context != ""}
		token, err = b.hub.Sign(b.hub.ClientGrant(service))
	default:
		token, err = b.Mint(controlapi.TokenRequest{Client: caller.Client, User: caller.User})
	}
	header.Set("Authorization", "Bearer "+token)
	return header, err
}
