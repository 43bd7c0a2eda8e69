package main

import (
	"bytes"
	"fmt"
	"strings"
	"syscall"
)

// byteCounter stands in for a file, which would be hundreds of megabytes long.
type byteCounter int

func (count *byteCounter) Write(data []byte) (int, error) {
	*count += byteCounter(len(data))
	return len(data), nil
}

// compareWhoCan measures roles who-can and roles report against roles check, on 650 paths. It uses CPU time, which other work on the
// machine changes least.
func (b *bench) compareWhoCan() {
	const apis = 10
	for _, roles := range []int{200, 2000} {
		definitions, folder, _ := b.writeTenant(apis, roles)
		callers := 5 * roles
		inputs := " --roles " + folder + " --config " + b.write("callers.yaml", largeConfig(callers, roles))
		names := []string{
			"check", "who-can view Thing0_0.field0", "who-can view field2", "who-can GET /api0/v1/**",
			"report", "report --format json", "report --format csv",
		}
		results := b.table(fmt.Sprintf("Who can do what, with %d role files and %d callers", roles, callers))
		milliseconds := make([][]float64, len(names))
		peaks := make([][]float64, len(names))
		sizes := make([]byteCounter, len(names))
		for range b.rounds {
			for i, name := range names {
				line := name + inputs
				if i == 0 {
					line = "check " + folder
				}
				command := b.command(b.folder, strings.Fields("./cloudapi roles "+line+" --definitions "+definitions)...)
				var messages bytes.Buffer
				sizes[i] = 0
				command.Stdout = &sizes[i]
				command.Stderr = &messages
				if err := command.Run(); err != nil {
					panic(fmt.Errorf("%s: %w\n%s", line, err, &messages))
				}
				state := command.ProcessState
				milliseconds[i] = append(milliseconds[i], (state.UserTime()+state.SystemTime()).Seconds()*1000)
				peaks[i] = append(peaks[i], float64(state.SysUsage().(*syscall.Rusage).Maxrss)/1024)
			}
		}
		for i, name := range names {
			results.note(name, "CPU ms", milliseconds[i]...)
			results.note(name, "times check", ratios(milliseconds[i], milliseconds[0])...)
			results.note(name, "peak MiB", peaks[i]...)
			results.note(name, "output MB", float64(sizes[i])/1e6)
		}
	}
}

// largeConfig has as many clients as users. Each has two roles.
func largeConfig(callers, roles int) []byte {
	clients := []byte("clients:\n")
	users := []byte("users:\n")
	for i := range callers / 2 {
		clients = fmt.Appendf(clients, "  - {id: c%d, secretEnv: UNSET, roles: [R%d, R%d]}\n", i, i%roles, (i*3+1)%roles)
		users = fmt.Appendf(users, "  - {username: u%d, roles: [R%d, R%d]}\n", i, i%roles, (i*7+1)%roles)
	}
	return append(clients, users...)
}
