package child

import (
	"bytes"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// adoptOrphans makes this process the parent of each descendant whose own parent ends, and returns a function that lists them.
// That finds daemons, which leave the command's process group.
func adoptOrphans(attributes *syscall.SysProcAttr) (list func() []int) {
	attributes.Pdeathsig = syscall.SIGKILL                  // for when this process is killed, and cannot clean up
	_ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) // without it, the process group is still ended

	// A shell that started this program with exec may have passed on its own children. They do not belong to the command.
	inherited := children()
	return func() []int {
		return slices.DeleteFunc(children(), func(pid int) bool { return slices.Contains(inherited, pid) })
	}
}

func children() []int {
	self := strconv.Itoa(os.Getpid())
	entries, _ := os.ReadDir("/proc") // without /proc, none are found
	var found []int
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat, err := os.ReadFile("/proc/" + entry.Name() + "/stat")
		if err != nil {
			continue
		}
		// The format is "pid (name) state parent ...", and the name may contain anything.
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) > 1 && fields[1] == self {
			found = append(found, pid)
		}
	}
	return found
}
