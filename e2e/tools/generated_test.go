//go:build unix

package tools

import (
	"os"
	"path/filepath"
	"testing"

	_ "github.com/oapi-codegen/runtime" // the generated clients need it

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestAClientThatOAPICodegenGenerates(t *testing.T) {
	t.Parallel()
	s := start(t)
	folder := must(os.MkdirTemp(".", "_generated")) // within this module, which has the client's dependencies
	t.Cleanup(func() { must(0, os.RemoveAll(folder)) })
	generate := func(api, folder, name string) {
		definition := writeFile(filepath.Join(t.TempDir(), "openapi.json"), s.call("", "GET /rest/"+api+"/v1/openapi.json", "", 200))
		must(0, os.MkdirAll(folder, 0o755))
		rig.RunIn(".", nil, "go", "tool", "oapi-codegen", "-package", name, "-generate", "types,client", "-o", filepath.Join(folder, "client.go"), definition)
	}
	generate("claim", folder, "main")
	for _, api := range []string{"common", "account", "policy", "composite"} {
		generate(api, filepath.Join(folder, api), api)
		rig.RunIn(folder, nil, "go", "build", "./"+api)
	}

	writeFile(filepath.Join(folder, "main.go"), string(must(os.ReadFile("testdata/generated/main.go"))))
	ray := s.Token(sandboxtest.TokenRequest{User: "ray"})
	equal(t, "what the client prints", rig.RunIn(folder, nil, "go", "run", ".", s.URL, ray), `claim 201 Okoro
document 201
change 200 Hail Hail dented the roof; worse
list 200 3
`)
}
