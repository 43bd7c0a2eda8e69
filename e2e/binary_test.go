//go:build unix

package e2e

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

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

// hubKeyFile saves a command the time that it takes to generate a key.
var hubKeyFile = sync.OnceValue(func() string { return writeFile(filepath.Join(binDir, "hub.pem"), string(hubKeyPEM())) })

func TestAnInstalledBinaryNeedsNoCheckout(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	origin, clone, bin := filepath.Join(folder, "origin"), filepath.Join(folder, "clone"), filepath.Join(folder, "bin")
	// The origin is made from the files as they are on disk, so that the test also passes before a commit.
	git := []string{"GIT_DIR=" + origin, "GIT_WORK_TREE=" + moduleRoot, "GIT_INDEX_FILE=" + filepath.Join(folder, "index"), "GIT_CONFIG_GLOBAL=" + os.DevNull}
	rig.RunIn(moduleRoot, git, "git", "init", "--quiet")
	rig.RunIn(moduleRoot, git, "git", "add", "--all")
	rig.RunIn(moduleRoot, git, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet", "--message=all")
	rig.RunIn(folder, nil, "git", "clone", "--quiet", "file://"+origin, clone)
	binary() // fills the build cache, so that two builds do not compile the same packages at once
	installed := rig.Build(clone, bin)
	must(0, os.RemoveAll(clone))
	contains(t, rig.RunIn(t.TempDir(), nil, installed, "demo"), "outcomes were as expected")
}

// Executing a template can call any method by its name, so the linker then keeps every exported method: about 11 MB more.
func TestTheBinaryExecutesNoTemplate(t *testing.T) {
	t.Parallel()
	program := string(must(os.ReadFile(binary())))
	hasFunction := func(name string) bool { return strings.Contains(program, name) }
	equal(t, "the binary has the names of its functions", hasFunction("net/http.(*conn).serve"), true)
	equal(t, "the binary can execute a template", hasFunction("text/template.(*state).evalField"), false)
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
			"/composite", "/composite", "/claims/cc:101/activities", "/claims?sort=faultRating", "/claims/cc:101?include=activities")}
		switch name := pick(run, documentManager, billingApp, fullAccess, portal, portal, reporting, "ann", "abe", "uma", "ray", "vic", "Insured"); {
		case name == "Insured":
			who.Roles, args = []string{name}, append(args, "--role", name)
		case len(name) == 3:
			who.User, args = name, append(args, "--user", name)
		default:
			who.Client, args = name, append(args, "--client", name)
		}
		bodies := []string{
			envelope(`{}`), envelope(letter), envelope(payment("20000")), envelope(`{"description":"x"}`), envelope(`{"faultRating":null}`),
			envelope(lossOn("PA-1001")), envelope(`{"lossDate":"x"}`), envelope(`{"faultRating":7}`), `{}`, envelope(`{"activityPattern":"x"}`),
		}
		switch args[2] {
		case "/composite":
			requests, claims := drawRequests(run)
			bodies, args[1] = []string{compositeOf(asParts(requests), asParts(drawSelections(run, claims))...)}, "POST"
		case "/claims":
			bodies = append(bodies, including(reportedLoss, "ClaimContact", reporterEntry), including(lossOn("x"), "Note", entry("post /claims/this/notes", `{}`)))
		}
		body := pick(run, bodies...)
		question := sandboxtest.ExplainRequest{Client: who.Client, User: who.User, Roles: who.Roles, Method: args[1], Path: args[2], Body: body}
		from := s.in(run).bearer(s.Token(who)).with("GW-DoNotCommit", "true")
		if user := pick(run, "", "", "", "ann", "sam"); user != "" {
			question.UserContext, args, from = user, append(args, "--context", user), from.onBehalfOf(internalContext(user))
		}

		r := from.send(question.Method+" "+question.Path, body)
		why, calls := s.Explain(question), s.Calls()
		recorded := calls[len(calls)-1]
		equal(run, "explain", []any{why.Allowed, why.Status, why.Steps, why.Lenient}, []any{recorded.Allowed, r.status, recorded.Steps, recorded.Lenient})
		refused := refusal.MatchString(r.body) || recorded.Reason == "resource_not_accessible"
		if why.Allowed && refused || !why.Allowed && r.status < http.StatusBadRequest && !strings.Contains(r.body, "requestError") {
			run.Errorf("allowed is %v, and the call is %s: %s", why.Allowed, r.outcome(), r.body)
		}

		where := pick(run, "--url="+s.URL, "--signing-key="+hubKeyFile())
		output, err := exec.Command(binary(), append(args, "--body", body, where)...).Output()
		if strings.HasPrefix(string(output), "yes") != why.Allowed || (rig.ExitCode(err) == 0) != why.Allowed {
			run.Errorf("%v exits %d with %s, and the call is %s", args, rig.ExitCode(err), output, r.outcome())
		}
	})
}

var refusal = regexp.MustCompile(`"status":40[1345]`)

// This test starts the server with its standard error on a pipe, and never reads it.
func TestALogThatNobodyReadsStopsNothing(t *testing.T) {
	t.Parallel()
	for _, harness := range []string{"never reads", "reads late", "closes the pipe"} {
		logReader, logWriter, err := os.Pipe()
		must(0, err)
		command := exec.Command(binary(), "serve", "--log-format", "json")
		command.Stderr = logWriter
		server := rig.Launch(t, command)
		defer server.Stop(syscall.SIGKILL)
		must(0, logWriter.Close())
		if harness == "closes the pipe" {
			must(0, logReader.Close())
		}
		const calls = 400
		client := &http.Client{Transport: &http.Transport{}, Timeout: 30 * time.Second}
		for range calls {
			response, err := client.Get(server.URL + "/" + strings.Repeat("x", 900))
			must(0, err)
			must(0, response.Body.Close())
		}
		client.CloseIdleConnections()

		log := make(chan string, 1)
		if harness == "reads late" {
			go func() { log <- string(must(io.ReadAll(logReader))) }()
			time.Sleep(100 * time.Millisecond)
		}
		_, code := server.Stop(syscall.SIGTERM)
		equal(t, harness+": the exit code", code, 0)
		if harness == "reads late" {
			text := <-log
			dropped := must(strconv.Atoi(regexp.MustCompile(`"dropped":(\d+)`).FindStringSubmatch(text)[1]))
			equal(t, "lines written and dropped", strings.Count(text, `"msg":"request"`)+dropped, calls)
		}
		_ = logReader.Close() // it may be closed already
	}
}

func TestAGinModeThatGinDoesNotKnow(t *testing.T) {
	t.Parallel()
	contains(t, rig.RunIn(".", []string{"GIN_MODE=production"}, binary(), "demo"), "outcomes were as expected")
}
