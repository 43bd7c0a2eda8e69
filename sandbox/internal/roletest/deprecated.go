// Package roletest keeps a type at the path by which a released signature names it. The code is in internal/tools/roletest.
package roletest

import "github.com/cloudapi/cloudapi/internal/tools/roletest"

// Report is the result of sandbox.Server.TestRoles.
type Report struct{ roletest.Report }
