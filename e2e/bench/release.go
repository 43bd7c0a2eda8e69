package main

import (
	"os"
	"path/filepath"
	"strconv"
)

const released = "release/" + product

// releaseFolder builds the last release from git, once.
func (b *bench) releaseFolder() string {
	source := filepath.Join(b.folder, "release")
	if _, err := os.Stat(source); err == nil {
		return source
	}
	archive := b.write("release/source.tar", nil)
	b.execute(".", "git", "archive", "--output", filepath.Join(b.folder, archive), b.release)
	b.execute(source, "tar", "-xf", "source.tar")
	b.execute(source, "go", "build", "-o", "cloudapi", "./cmd/cloudapi")
	return source
}

// compareRelease compares the read rate, the memory, the binary's size and the start of a test server with those of the release.
func (b *bench) compareRelease() {
	source := b.releaseFolder()
	b.compareReadWithRelease()
	b.noteAgainstRelease("the binary, MB", fileMB(filepath.Join(b.folder, "cloudapi")), fileMB(filepath.Join(source, "cloudapi")))

	var ours, theirs []float64
	for range b.rounds {
		theirs = append(theirs, b.goBenchmark(source, "./sandbox/sandboxtest", "BenchmarkStart")/1e6)
		ours = append(ours, b.goBenchmark(".", "./sandbox/sandboxtest", "BenchmarkStart")/1e6)
	}
	b.noteAgainstRelease("sandboxtest.Start after the first, with its close, ms", ours, theirs)
}

// compareReadWithRelease alternates between the release, this checkout and the floor.
func (b *bench) compareReadWithRelease() {
	defer b.stopAll()
	releaseServer := b.start(released, authorizes)
	theirs := get("the release", releaseServer, claimPath, must(releaseServer.token(tokenPath, tokenForm)))
	ourServer := b.start(product, authorizes)
	token := must(ourServer.token(tokenPath, tokenForm))
	ours := get("cloudapi", ourServer, claimPath, token)
	body := must(ourServer.call(claimPath, token, ""))
	floorServer := b.start(b.baselineWith(body)+" -floor", respondsTo(token))
	floor := get("the floor", floorServer, claimPath, token)

	b.interleave([]*workload{theirs, ours, floor})
	b.noteAgainstRelease("reads/s", ours.rates, theirs.rates)
	b.noteAgainstRelease("reads, of the floor", ratios(ours.rates, floor.rates), ratios(theirs.rates, floor.rates))
	b.noteAgainstRelease("memory after the reads, MiB", []float64{ourServer.miB("VmRSS")}, []float64{releaseServer.miB("VmRSS")})
}

func fileMB(path string) []float64 {
	return []float64{float64(must(os.Stat(path)).Size()) / 1e6}
}

func (b *bench) noteAgainstRelease(work string, ours, theirs []float64) {
	results := b.table("Beside release " + b.release)
	results.note(work, "now", ours...)
	results.note(work, "the release", theirs...)
	results.note(work, "ratio", ratios(ours, theirs)...)
}

// compareLoading starts the release and this checkout on large data files.
func (b *bench) compareLoading() {
	b.releaseFolder()
	const size = 100_000
	files := map[string]string{
		"JSON": b.write("large.json", dataAsJSON(size)),
		"YAML": b.write("large.yaml", dataAsYAML(size)),
	}
	for _, format := range []string{"JSON", "YAML"} {
		var ours, theirs loadings
		for range b.rounds {
			theirs.add(b.start(released+" --data "+files[format], authorizes))
			ours.add(b.start(product+" --data "+files[format], authorizes))
		}
		b.noteAgainstRelease("start on 100,000 claims in "+format+", ms", ours.milliseconds, theirs.milliseconds)
		b.noteAgainstRelease("peak on 100,000 claims in "+format+", MiB", ours.peaks, theirs.peaks)
	}
}

type loadings struct{ milliseconds, peaks []float64 }

func (l *loadings) add(s *server) {
	l.milliseconds = append(l.milliseconds, s.startMs)
	l.peaks = append(l.peaks, s.miB("VmHWM"))
	s.stop()
}

// goBenchmark returns the nanoseconds of one operation.
func (b *bench) goBenchmark(module, folder, name string) float64 {
	report := b.execute(module, "go", "test", "-run=^$", "-bench=^"+name+"$", folder)
	return must(strconv.ParseFloat(find(`(\S+) ns/op`, report), 64))
}

func (b *bench) goBenchmarks() {
	results := b.table("Within the process")
	results.note("a read, without the network", "µs", b.goBenchmark(".", "./sandbox/sandboxtest", "BenchmarkReadClaim")/1000)
	for _, roles := range []string{"10", "1000"} {
		results.note("a decision, with "+roles+" role files", "µs", b.goBenchmark(".", "./auth", "BenchmarkDecision/roles="+roles)/1000)
	}
}
