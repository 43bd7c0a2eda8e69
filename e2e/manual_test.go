//go:build unix

package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
)

// A block of commands, and the block of output that may follow it.
var commandBlock = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```(?:text|yaml|json)\n(.*?)```)?")

var startsAServer = regexp.MustCompile(`^(cloudapi serve|go run \./cmd/cloudapi(\n| serve))`)

// notFollowed starts the commands that would run these tests again, or need what a test may not have.
var notFollowed = regexp.MustCompile(`^(go test |go install |go run \./e2e/bench|docker |goreleaser |cloudapi run .*-- (mvn|node) |\.ci/run)`)

// manualPages returns the path of each page, relative to the root of the module.
func manualPages(t *testing.T) []string {
	t.Helper()
	var pages []string
	for _, pattern := range []string{"README.md", "CONTRIBUTING.md", "docs/*.md", "docs/guides/*.md", "docs/examples/*.md"} {
		matches := must(fs.Glob(os.DirFS(moduleRoot), pattern))
		if len(matches) == 0 {
			t.Fatalf("no page matches %s", pattern)
		}
		pages = append(pages, matches...)
	}
	return pages
}

func readPage(page string) string {
	return string(must(os.ReadFile(filepath.Join(moduleRoot, page))))
}

func TestEveryCommandInTheManualPrintsWhatItsPageShows(t *testing.T) {
	t.Parallel()
	binary()
	for _, page := range manualPages(t) {
		t.Run(strings.ReplaceAll(page, "/", "_"), func(t *testing.T) {
			t.Parallel()
			follow(t, filepath.Join(moduleRoot, page), t.TempDir())
		})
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
		command := shell(`. "$STATE"; set -a; CLOUDAPI_URL=` + server.URL +
			"; trap '{ export -p | grep -v PWD=; declare -f; } >\"$STATE\"' EXIT\n" + here.Replace(commands))
		// A server does not get this key, because its tokens would then outlive a restart, and a reader's do not.
		command.Env = append(command.Env, "CLOUDAPI_SIGNING_KEY="+hubKeyFile())
		output, err := command.CombinedOutput()
		want := "(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(here.Replace(shown))), `\.\.\.`, ".*") + "$"
		// Commands whose output is shown may answer no, as can-i does.
		if shown == "" && err != nil || shown != "" && !regexp.MustCompile(want).MatchString(strings.TrimSpace(strings.ReplaceAll(string(output), "\r", ""))) {
			t.Errorf("%s:\n%s\ngave (%v):\n%s\nand the page shows:\n%s", page, commands, err, output, shown)
		}
	}
}

var (
	codeBlock     = regexp.MustCompile("(?s)```.*?```")
	relativeLink  = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading       = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchorsOf returns the anchors that GitHub gives to the headings of a page.
func anchorsOf(page string) []string {
	var anchors []string
	for _, match := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(readPage(page), ""), -1) {
		words := notInAnAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	t.Parallel()
	for _, page := range manualPages(t) {
		for _, link := range relativeLink.FindAllStringSubmatch(codeBlock.ReplaceAllString(readPage(page), ""), -1) {
			target, anchor := path.Join(path.Dir(page), link[1]), link[2]
			if link[1] == "" {
				target = page
			}
			if _, err := os.Stat(filepath.Join(moduleRoot, target)); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchorsOf(target), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func TestTheIndexListsEveryPageOfTheManual(t *testing.T) {
	t.Parallel()
	index := readPage("docs/README.md")
	for _, page := range manualPages(t) {
		name, isInDocs := strings.CutPrefix(page, "docs/")
		if isInDocs && name != "README.md" && name != "examples/curl.md" {
			contains(t, index, "]("+name+")")
		}
	}
}

// A shell block runs as a test. A Go block must be copied from an example, which runs as a test too.
func TestEveryGuideRunsAsATest(t *testing.T) {
	t.Parallel()
	goBlock := regexp.MustCompile("(?s)```go\n(.*?)```")
	for _, guide := range must(fs.Glob(os.DirFS(moduleRoot), "docs/guides/*.md")) {
		checked := 0
		for _, block := range commandBlock.FindAllStringSubmatch(readPage(guide), -1) {
			if !notFollowed.MatchString(block[1]) && block[2] != "" {
				checked++
			}
		}
		for _, block := range goBlock.FindAllStringSubmatch(readPage(guide), -1) {
			contains(t, readPage("docs/examples/gotest/claims_test.go"), block[1])
			checked++
		}
		if checked == 0 {
			t.Errorf("%s shows no output that a test checks", guide)
		}
	}
}

func TestTheCallsInTheHelpOfCanIAreAllowed(t *testing.T) {
	t.Parallel()
	help := rig.RunIn(t.TempDir(), nil, binary(), "can-i", "--help")
	examples := regexp.MustCompile(`(?m)^  cloudapi (can-i GET \S+ --(?:client|user) \S+)$`).FindAllStringSubmatch(help, -1)
	equal(t, "the examples that need no file", len(examples), 2)
	for _, example := range examples {
		output := rig.RunIn(t.TempDir(), nil, binary(), strings.Fields(example[1])...)
		equal(t, example[1], strings.HasPrefix(output, "yes\n"), true)
	}
}

func TestEveryReasonIsInTroubleshooting(t *testing.T) {
	t.Parallel()
	page := string(must(os.ReadFile("../docs/troubleshooting.md")))
	for _, source := range []string{"../auth/refusal.go", "../api/internal/serving/problem/problem.go"} {
		for _, reason := range regexp.MustCompile(`= "([a-z]+(?:_[a-z]+)+)"`).FindAllStringSubmatch(string(must(os.ReadFile(source))), -1) {
			contains(t, page, "`"+reason[1]+"`")
		}
	}
}

func TestTheWorkflowInTheManualFailsOnAGain(t *testing.T) {
	t.Parallel()
	binary()
	var steps []string
	for _, step := range regexp.MustCompile(`- run: (.*)`).FindAllStringSubmatch(string(must(os.ReadFile("../docs/role-tools.md"))), -1) {
		steps = append(steps, step[1])
	}
	const toRole = " >> roles/my_service.role.yaml"
	for edit, want := range map[string]string{
		"echo '# a comment'" + toRole:                                  "0 No change",
		"echo 'permissions: [restunmasktaxid]'" + toRole:               "1 **Gained by role `my_service`, client `my_service`**",
		"sed -i.bak 's/roles: .my_service/&, Adjuster/' cloudapi.yaml": "1 **Gained by client `my_service`**\n\n- role `Adjuster`",
	} {
		folder := t.TempDir()
		const commit = "git -c user.name=t -c user.email=t@example.com -c commit.gpgsign=false commit -q"
		script := "cloudapi init repo; cd repo; sed -i.bak 's/client: my_service/roles: [my_service]/' tests/*; git init -q; git add .; " + commit + " -m a; " +
			edit + "; " + commit + " -am b\n" + strings.Join(steps, "\n")
		command := exec.Command("bash", "-e", "-c", script)
		command.Dir, command.Env = folder, append(os.Environ(), "PATH="+binDir+":"+os.Getenv("PATH"), "GITHUB_STEP_SUMMARY="+folder+"/summary")
		output, err := command.CombinedOutput()
		summary, _ := os.ReadFile(folder + "/summary")
		contains(t, fmt.Sprint(rig.ExitCode(err), " ", string(summary), string(output)), want)
	}
}
