package sandbox

import (
	"cmp"
	"log/slog"

	"github.com/cloudapi/cloudapi/internal/tools/roleaudit"
	"github.com/cloudapi/cloudapi/internal/tools/rolediff"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	releasedaudit "github.com/cloudapi/cloudapi/sandbox/internal/roleaudit"
	releasedcheck "github.com/cloudapi/cloudapi/sandbox/internal/rolecheck"
	releaseddiff "github.com/cloudapi/cloudapi/sandbox/internal/rolediff"
)

// AuditRoles starts an audit of the config's own roles against a tenant's request log. clientRoles maps client IDs to role names.
//
// Deprecated: it was meant for the cloudapi command. Run "cloudapi roles audit".
func (c Config) AuditRoles(clientRoles map[string][]string) (*releasedaudit.Audit, error) {
	description, err := c.Tenant()
	if err != nil {
		return nil, err
	}
	loaded, _, err := tenant.Load(description)
	if err != nil {
		return nil, err
	}
	return &releasedaudit.Audit{Audit: roleaudit.New(loaded, clientRoles)}, nil
}

// ReportOnRoles is CheckRoles with a result that can be printed in several formats.
//
// Deprecated: it was meant for the cloudapi command. Use CheckRoles.
func (c Config) ReportOnRoles(folder string) (releasedcheck.Report, error) {
	report, err := c.reportOnRoles(folder)
	return releasedcheck.Report{Report: report}, err
}

// DiffRoles compares two folders of roles. If withCallers is set, it also compares the config's clients and users.
//
// Deprecated: it was meant for the cloudapi command. Run "cloudapi roles diff".
func DiffRoles(config Config, oldDir, newDir string, withCallers bool) (releaseddiff.Report, error) {
	description, err := config.Tenant()
	if err != nil {
		return releaseddiff.Report{}, err
	}
	logger := cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	report, err := rolediff.Folders(description, rolediff.Options{OldDir: oldDir, NewDir: newDir, WithCallers: withCallers, Logger: logger})
	return releaseddiff.Report{Report: report}, err
}
