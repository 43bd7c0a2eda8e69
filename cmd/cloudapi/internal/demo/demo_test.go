package demo

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/sandbox"
)

func TestAnUnexpectedOutcomeFailsTheDemo(t *testing.T) {
	var out strings.Builder
	err := Run(t.Context(), &out, sandbox.Config{RolesFS: fstest.MapFS{"Producer.role.yaml": {}}})
	if err == nil || !strings.Contains(out.String(), "UNEXPECTED") {
		t.Errorf("with an emptied role, the demo returned %v:\n%s", err, out.String())
	}
}
