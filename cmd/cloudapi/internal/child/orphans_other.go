//go:build unix && !linux

package child

import "syscall"

// adoptOrphans finds none: on these systems, a process that leaves the command's process group is not tracked.
func adoptOrphans(*syscall.SysProcAttr) (list func() []int) {
	return func() []int { return nil }
}
