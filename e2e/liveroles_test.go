package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
)

func TestARoleEditAppliesToATokenInUse(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	granting := func(path string) string { return "endpoints:\n  - endpoint: " + path + "\n    methods: [GET]\n" }
	file := writeFile(filepath.Join(folder, "Live.role.yaml"), granting("/claims"))
	s := start(t, func(c *sandbox.Config) { c.RolesDir = folder })
	holder := s.holding("Live")
	becomes := func(call, outcome string) {
		t.Helper()
		eventually(t, call+" is "+outcome, func() bool { return holder.do(call).outcome() == outcome })
	}
	holder.do("GET /claims").is("200")

	writeFile(file, granting("/documents"))
	becomes("GET /claims", "403 endpoint_not_allowed")

	must(0, os.Rename(writeFile(filepath.Join(folder, ".Live.role.yaml.swp"), granting("/activities")), file))
	becomes("GET /activities", "200")

	writeFile(file, strings.Replace(granting("/claims"), "GET", "GOT", 1))
	eventually(t, "the broken edit is logged", func() bool { return strings.Contains(s.log.String(), "Live.role.yaml:3: unknown method") })
	holder.do("GET /activities").is("200")

	must(0, os.Remove(file))
	becomes("GET /activities", "403 endpoint_not_allowed")
}
