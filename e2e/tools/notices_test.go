//go:build unix

package tools

import (
	"debug/buildinfo"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

func TestTheNoticesCoverEveryLinkedModuleAndSwaggerUI(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	rig.RunIn(folder, nil, filepath.Join(moduleRoot, ".ci", "notices"), "notices.txt")
	notices := string(must(os.ReadFile(filepath.Join(folder, "notices.txt"))))
	for _, module := range must(buildinfo.ReadFile(binary())).Deps {
		isInRelease := module.Path != "github.com/ugorji/go/codec" // the tag nomsgpack leaves it out
		equal(t, module.Path, strings.Contains(notices, "\n"+module.Path+" "+module.Version+"\n\n--- "), isInRelease)
	}
	for text, want := range map[string]bool{
		"The Go Authors": true, "SmartBear Software": true, "Permission is hereby granted": true,
		"github.com/inconshreveable/mousetrap": true,  // only on Windows
		"pgregory.net/rapid":                   false, // only in tests
	} {
		equal(t, text, strings.Contains(notices, text), want)
	}
}
