package e2e

import (
	"os"
	"path/filepath"
	"slices"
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

func TestSeveralFoldersOfRoles(t *testing.T) {
	t.Parallel()
	first, second := t.TempDir(), t.TempDir()
	granting := func(path string) string { return "endpoints: [{endpoint: " + path + ", methods: GET}]" }
	writeFile(filepath.Join(first, "OnlyFirst.role.yaml"), granting("/claims"))
	writeFile(filepath.Join(first, "Both.role.yaml"), granting("/claims"))
	later := writeFile(filepath.Join(second, "Both.role.yaml"), granting("/documents"))
	narrowed := writeFile(filepath.Join(first, "Adjuster.role.yaml"), granting("/documents"))
	writeFile(filepath.Join(first, "Claims Supervisor.role.yaml"), "")
	s := start(t, func(c *sandbox.Config) { c.RolesDir, c.MoreRolesDirs = first, []string{second} })
	s.holding("OnlyFirst").do("GET /claims").is("200")
	s.holding("Both").do("GET /claims").is("403 endpoint_not_allowed")
	s.user("ann").do("GET /claims").is("403 endpoint_not_allowed")
	contains(t, s.log.String(), "does not replace the built-in role Claims_Supervisor")

	must(0, os.Remove(later))
	must(0, os.Remove(narrowed))
	eventually(t, "both are announced", func() bool {
		lines := strings.Split(s.log.String(), "\n")
		warnings := slices.DeleteFunc(lines, func(line string) bool { return !strings.Contains(line, "may grant more") })
		return len(warnings) == 2
	})
	contains(t, s.log.String(), `\"Adjuster\" is gone from `+first+", so the built-in role applies again", `\"Both\" is gone from `+second)
	s.holding("Both").do("GET /claims").is("200")
}
