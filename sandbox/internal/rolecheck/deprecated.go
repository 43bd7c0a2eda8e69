// Package rolecheck keeps a type at the path by which a released signature names it. The code is in internal/tools/rolecheck.
package rolecheck

import "github.com/cloudapi/cloudapi/internal/tools/rolecheck"

// Report is the result of sandbox.Config.ReportOnRoles.
type Report struct{ rolecheck.Report }
