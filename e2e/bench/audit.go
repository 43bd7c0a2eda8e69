package main

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/internal/requestlog"
)

// logForms each take a client, a method and a path.
var logForms = []struct{ name, line string }{
	{"JSON lines", `{"time":"2026-03-02T09:15:04.120Z","level":"INFO","contextMap":{"sub":"%[1]s","clientId":"%[1]s","user":"",` +
		`"method":"%[2]s","path":"%[3]s","status":200,"elapsedTimeMs":12,"error":null}}`},
	{"text lines", `2026-03-02 09:15:04,120 INFO <RestRequest> Request finished {path="%[3]s", method="%[2]s", ` +
		`clientId="%[1]s", sub="%[1]s", user="", status=200, elapsedTimeMs=12, error=null}`},
}

// compareAudit compares the time of roles audit with that of only reading the log, and compares its peak memory on a short and a long log.
func (b *bench) compareAudit() {
	const clients = 20
	for number := range clients {
		b.write(fmt.Sprintf("audited/client%d.role.yaml", number), []byte("endpoints:\n"+
			"  - {endpoint: /claim/v1/claims/*, methods: [GET]}\n  - {endpoint: /boat/v1/boats/**, methods: [GET]}\n"))
	}
	results := b.table("Auditing a million log lines, each with another id")
	for _, form := range logForms {
		_, shortPeak := b.audit(b.writeLog(form.line, clients, 100_000), 100_000)
		log := b.writeLog(form.line, clients, 1_000_000)
		var reading, auditing, peaks []float64
		for range min(b.rounds, 3) {
			reading = append(reading, timeReading(log))
			elapsed, peak := b.audit(log, 1_000_000)
			auditing = append(auditing, elapsed)
			peaks = append(peaks, peak)
		}
		results.note(form.name, "read and decode, ms", reading...)
		results.note(form.name, "audit, ms", auditing...)
		results.note(form.name, "times reading", ratios(auditing, reading)...)
		results.note(form.name, "peak MiB at 100,000", shortPeak)
		results.note(form.name, "peak MiB at a million", peaks...)
	}
}

// writeLog mixes allowed and refused calls, on paths that the server has and paths that it lacks.
func (b *bench) writeLog(form string, clients, lines int) string {
	paths := []string{"/claim/v1/claims/cc:%d", "/claim/v1/claims/cc:%d/notes", "/boat/v1/boats/bt:%d/moorings"}
	file := must(os.Create(filepath.Join(b.folder, "requests.log")))
	out := bufio.NewWriter(file)
	for i := range lines {
		fmt.Fprintf(out, form+"\n", "client"+strconv.Itoa(i%clients), "GET", fmt.Sprintf(paths[i%len(paths)], i))
	}
	must(0, out.Flush())
	return must(file.Name(), file.Close())
}

func timeReading(log string) float64 {
	began := time.Now()
	file := must(os.Open(log)) //nolint:gosec // the benchmark's own file
	defer file.Close()
	must(0, requestlog.Read(file, func(*requestlog.Call) error { return nil }))
	return milliseconds(began)
}

func (b *bench) audit(log string, lines int) (elapsedMs, peakMiB float64) {
	var report strings.Builder
	command := b.command(b.folder, "./cloudapi", "roles", "audit", log, "--roles", "audited")
	command.Stdout = &report
	elapsedMs, peakMiB = runAndWatchMemory(command)
	find(fmt.Sprintf(`calls: (%d),`, lines), report.String())
	return elapsedMs, peakMiB
}
