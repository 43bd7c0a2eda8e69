// Package rolediff keeps a type at the path by which a released signature names it. The code is in internal/tools/rolediff.
package rolediff

import "github.com/cloudapi/cloudapi/internal/tools/rolediff"

// Report is the result of sandbox.DiffRoles.
type Report struct{ rolediff.Report }
