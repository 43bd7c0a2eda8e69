//go:build unix

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

var (
	moduleRoot = must(filepath.Abs(".."))
	binDir     string
)

func TestMain(m *testing.M) {
	binDir = must(os.MkdirTemp("", "cloudapi-bin"))
	m.Run()
	must(0, os.RemoveAll(binDir))
}

var binary = sync.OnceValue(func() string { return rig.Build(moduleRoot, binDir) })

func TestAnInstalledBinaryNeedsNoCheckout(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	origin, clone, bin := filepath.Join(folder, "origin"), filepath.Join(folder, "clone"), filepath.Join(folder, "bin")
	// The origin is made from the files as they stand, so that the test holds before a commit too.
	git := []string{"GIT_DIR=" + origin, "GIT_WORK_TREE=" + moduleRoot, "GIT_INDEX_FILE=" + filepath.Join(folder, "index"), "GIT_CONFIG_GLOBAL=" + os.DevNull}
	rig.RunIn(moduleRoot, git, "git", "init", "--quiet")
	rig.RunIn(moduleRoot, git, "git", "add", "--all")
	rig.RunIn(moduleRoot, git, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet", "--message=all")
	rig.RunIn(folder, nil, "git", "clone", "--quiet", "file://"+origin, clone)
	rig.RunIn(clone, []string{"GOBIN=" + bin}, "go", "install", "./cmd/cloudapi")
	must(0, os.RemoveAll(clone))
	contains(t, rig.RunIn(t.TempDir(), nil, filepath.Join(bin, "cloudapi"), "demo"), "outcomes were as expected")
}

func TestASignalLetsOpenCallsFinish(t *testing.T) {
	t.Parallel()
	server := rig.Launch(t, exec.Command(binary(), "serve", "--log-format", "json"))
	defer server.Stop(syscall.SIGKILL)
	held := holdCall(t.Context(), server.URL)
	_, code := server.Stop(syscall.SIGTERM)
	equal(t, "the exit code, the held call's error, and the calls logged", []any{code, <-held, strings.Count(server.Stderr.String(), `"msg":"request"`)}, []any{0, nil, 2})
}

func TestExplainCanIAndTheRealCallAgree(t *testing.T) {
	t.Parallel()
	s := start(t)
	rapid.Check(t, func(run *rapid.T) {
		var who sandboxtest.TokenRequest
		args := []string{"can-i", pick(run, "GET", "GET", "POST", "PATCH", "DELETE"), pick(run,
			"/claims", "/claims/cc:101", "/claims/cc:105", "/claims/cc:999", "/claims/cc:101/close", "/claims/cc:107/submit", "/claims/cc:101/documents",
			"/claims/cc:104/check-sets", "/documents", "/rest/common/v1/documents/cc:202", "/activities/cc:401/assign", "/nowhere",
			"/claims?sort=faultRating", "/claims/cc:101?include=activities")}
		switch name := pick(run, documentManager, billingApp, fullAccess, portal, portal, reporting, "ann", "abe", "uma", "ray", "vic", "Insured"); {
		case name == "Insured":
			who.Roles, args = []string{name}, append(args, "--role", name)
		case len(name) == 3:
			who.User, args = name, append(args, "--user", name)
		default:
			who.Client, args = name, append(args, "--client", name)
		}
		body := envelope(pick(run, `{}`, letter, payment("20000"), `{"description":"x"}`, `{"faultRating":null}`))
		question := sandboxtest.ExplainRequest{Client: who.Client, User: who.User, Roles: who.Roles, Method: args[1], Path: args[2], Body: body}
		from := s.in(run).bearer(s.Token(who)).with("GW-DoNotCommit", "true")
		if user := pick(run, "", "", "", "ann", "sam"); user != "" {
			question.UserContext, args, from = user, append(args, "--context", user), from.onBehalfOf(internalContext(user))
		}

		r := from.send(question.Method+" "+question.Path, body)
		reason := textOf(r.logLine()["reason"])
		allowed := r.status < http.StatusBadRequest || reason == "bad_input"
		why, calls := s.Explain(question), s.Calls()
		equal(run, "explain", []any{why.Allowed, why.Status, why.Reason, why.Steps}, []any{allowed, r.status, reason, calls[len(calls)-1].Steps})

		where := pick(run, "--url="+s.URL, "--signing-key="+writeFile(filepath.Join(binDir, "agree.pem"), string(hubKeyPEM())))
		output, err := exec.Command(binary(), append(args, "--body", body, where)...).Output()
		if want := fmt.Sprintln("no:", r.status, reason); !allowed && !strings.HasPrefix(string(output), want) || (rig.ExitCode(err) == 0) != allowed {
			run.Errorf("%v exits %d with %s, and the call is %s", args, rig.ExitCode(err), output, r.outcome())
		}
	})
}
