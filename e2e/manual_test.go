//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

// A block of commands, and the block of output that may stand right after it.
var commandBlock = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```(?:text|yaml|json)\n(.*?)```)?")

var startsAServer = regexp.MustCompile(`^(cloudapi serve|go run \./cmd/cloudapi(\n| serve))`)

// notFollowed starts the commands that would run these tests again, or need what a test may not have.
var notFollowed = regexp.MustCompile(`^(go test |go install |go run \./e2e/bench|docker |goreleaser |cloudapi run .*-- (mvn|node) |\.ci/run)`)

func TestEveryCommandInTheManualPrintsWhatItsPageShows(t *testing.T) {
	t.Parallel()
	binary()
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/examples/*.md"} {
		pages := must(filepath.Glob(filepath.Join(moduleRoot, pattern)))
		if len(pages) == 0 {
			t.Fatalf("no page matches %s", pattern)
		}
		for _, page := range pages {
			follow(t, page, t.TempDir())
		}
	}
}

// follow does what a reader does: it has a server running, restarts it when the page says so, and
// runs each block in one shell. In the output that a page shows, ... stands for any text.
func follow(t tester, page, folder string) {
	var server *rig.Process
	defer func() { server.Stop(syscall.SIGKILL) }()
	shell := func(text string) *exec.Cmd {
		command := exec.Command("bash", "-euo", "pipefail", "-c", text)
		command.Dir, command.Env = folder, append(os.Environ(), "PATH="+binDir+":"+os.Getenv("PATH"), "STATE="+folder+".env", "NO_PROXY=*")
		if strings.Contains(text, "go run ./") {
			command.Dir = moduleRoot
		}
		return command
	}
	writeFile(folder+".env", "")
	must(0, os.CopyFS(filepath.Join(folder, "docs/examples"), os.DirFS(filepath.Join(moduleRoot, "docs/examples"))))
	for _, block := range commandBlock.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
		commands, shown := block[1], block[2]
		serves := startsAServer.MatchString(commands)
		switch {
		case notFollowed.MatchString(commands):
			continue
		case serves:
			server.Stop(syscall.SIGKILL)
			server = rig.Launch(t, shell(commands))
			continue
		case server == nil:
			server = rig.Launch(t, shell("cloudapi serve"))
		}
		here := strings.NewReplacer("http://127.0.0.1:8080", server.URL)
		output, err := shell(`. "$STATE"; set -a; CLOUDAPI_URL=` + server.URL + "; trap '{ export -p | grep -v PWD=; declare -f; } >\"$STATE\"' EXIT\n" + here.Replace(commands)).CombinedOutput()
		want := "(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(here.Replace(shown))), `\.\.\.`, ".*") + "$"
		// Commands whose output is shown may answer no, as can-i does.
		if shown == "" && err != nil || shown != "" && !regexp.MustCompile(want).MatchString(strings.TrimSpace(strings.ReplaceAll(string(output), "\r", ""))) {
			t.Errorf("%s:\n%s\ngave (%v):\n%s\nand the page shows:\n%s", page, commands, err, output, shown)
		}
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	t.Parallel()
	pages := append(must(filepath.Glob("../docs/*.md")), "../README.md", "../docs/examples/README.md")
	for _, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`).FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

func TestEveryReasonIsInTroubleshooting(t *testing.T) {
	t.Parallel()
	page := string(must(os.ReadFile("../docs/troubleshooting.md")))
	for _, source := range []string{"../auth/refusal.go", "../api/internal/problem/problem.go"} {
		for _, reason := range regexp.MustCompile(`= "([a-z]+(?:_[a-z]+)+)"`).FindAllStringSubmatch(string(must(os.ReadFile(source))), -1) {
			contains(t, page, "`"+reason[1]+"`")
		}
	}
}

func TestTheWorkflowInTheManualFailsOnAGain(t *testing.T) {
	t.Parallel()
	binary()
	var steps []string
	for _, step := range regexp.MustCompile(`- run: (.*)`).FindAllStringSubmatch(string(must(os.ReadFile("../docs/roles.md"))), -1) {
		steps = append(steps, step[1])
	}
	for added, want := range map[string]string{"# a comment": "0 No change", "permissions: [restunmasktaxid]": "1 **Gained by role `my_service`**"} {
		folder := t.TempDir()
		const commit = "git -c user.name=t -c user.email=t@example.com -c commit.gpgsign=false commit -q"
		script := "cloudapi init repo; cd repo; sed -i.bak 's/client: my_service/roles: [my_service]/' tests/*; git init -q; git add .; " + commit + " -m a; " +
			"echo '" + added + "' >> roles/my_service.role.yaml; " + commit + " -am b\n" + strings.Join(steps, "\n")
		command := exec.Command("bash", "-e", "-c", script)
		command.Dir, command.Env = folder, append(os.Environ(), "PATH="+binDir+":"+os.Getenv("PATH"), "GITHUB_STEP_SUMMARY="+folder+"/summary")
		output, err := command.CombinedOutput()
		summary, _ := os.ReadFile(folder + "/summary")
		contains(t, fmt.Sprint(rig.ExitCode(err), " ", string(summary), string(output)), want)
	}
}
