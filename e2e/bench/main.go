// Command bench compares the product with three Gin baselines and three mock servers, and prints
// tables of medians and ranges over several whole runs. Run it from the module's root, on an idle Linux machine: go run ./e2e/bench
//
// It needs wrk and git; for the mock servers, also Node.js 20, npm and Java 17. Every server listens on
// loopback, and every load has a fixed length.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"time"
)

const timeLimitOfARun = 30 * time.Minute

type bench struct {
	ctx     context.Context
	folder  string
	runs    int
	rounds  int
	seconds int
	mocks   bool
	release string
	running []*server
	tables  []*table
}

func main() {
	b := &bench{}
	const allParts = "peers,release,intake,composite,batch,async,scale,loading,definitions,start,constraints,review,whocan,audit," +
		"generate,export,uploads,expansion,memory,instances,go"
	only := flag.String("only", allParts, "the `parts` to run")
	flag.IntVar(&b.runs, "runs", 3, "how often all parts are run")
	flag.IntVar(&b.rounds, "rounds", 5, "how often each load is repeated within a run; the median counts")
	flag.IntVar(&b.seconds, "seconds", 2, "the length of each load")
	flag.BoolVar(&b.mocks, "mocks", true, "install and measure WireMock, Prism and oauth2-mock-server")
	flag.StringVar(&b.release, "release", "516c7d8", "the `commit` of the release to compare with")
	flag.Parse()
	err := b.run(strings.Split(*only, ","))
	for _, t := range b.tables {
		t.print()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(names []string) (err error) {
	interruptible, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	ctx, cancel := context.WithTimeout(interruptible, time.Duration(b.runs)*timeLimitOfARun)
	defer cancel()
	defer func() {
		cause := recover()
		b.stopAll()
		_ = os.RemoveAll(b.folder) // it is in the temporary folder anyway
		if cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	b.ctx = ctx
	b.folder = must(os.MkdirTemp("", "cloudapi-bench"))
	must(exec.LookPath("wrk"))
	b.execute(".", "go", "build", "-o", b.folder, "./cmd/cloudapi", "./e2e/bench/baseline")

	parts := map[string]func(){
		"peers":       b.comparePeers,
		"release":     b.compareRelease,
		"composite":   b.compareComposite,
		"batch":       b.compareBatch,
		"async":       b.watchAsyncResults,
		"definitions": b.compareDefinitions,
		"start":       b.compareStartOnDefinitions,
		"constraints": b.compareConstraints,
		"review":      b.compareReview,
		"whocan":      b.compareWhoCan,
		"audit":       b.compareAudit,
		"generate":    b.watchGenerate,
		"uploads":     b.watchUploads,
		"expansion":   b.watchExpansion,
		"export":      b.watchExport,
		"memory":      b.watchMemory,
		"instances":   b.compareInstances,
		"scale":       b.scale,
		"loading":     b.compareLoading,
		"intake":      b.compareIntake,
		"go":          b.goBenchmarks,
	}
	for _, name := range names {
		if parts[name] == nil {
			return fmt.Errorf("there is no part %q", name)
		}
	}
	for run := range b.runs {
		for _, name := range names {
			fmt.Fprintf(os.Stderr, "run %d of %d: %s\n", run+1, b.runs, name)
			parts[name]()
			b.stopAll()
		}
	}
	return nil
}

// must ends the run, whose figures would be worthless after any error.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (b *bench) command(dir string, argv ...string) *exec.Cmd {
	command := exec.CommandContext(b.ctx, argv[0], argv[1:]...) //nolint:gosec // the benchmark's own commands
	command.Dir = dir
	command.Env = append(os.Environ(), "LC_ALL=C", "SCARF_ANALYTICS=false", "DO_NOT_TRACK=1")
	return command
}

func (b *bench) execute(dir string, argv ...string) string {
	output, err := b.command(dir, argv...).CombinedOutput()
	if err != nil {
		panic(fmt.Errorf("%s: %w\n%s", argv[0], err, output))
	}
	return string(output)
}

// write puts a file in the run's folder, and returns its name.
func (b *bench) write(name string, content []byte) string {
	path := filepath.Join(b.folder, name)
	must(path, os.MkdirAll(filepath.Dir(path), 0o700))
	return must(name, os.WriteFile(path, content, 0o600))
}

func milliseconds(since time.Time) float64 { return time.Since(since).Seconds() * 1000 }
