// Package roleaudit keeps a type at the path by which a released signature names it. The code is in internal/tools/roleaudit.
package roleaudit

import "github.com/cloudapi/cloudapi/internal/tools/roleaudit"

// Audit is the result of sandbox.Config.AuditRoles.
type Audit struct{ *roleaudit.Audit }
