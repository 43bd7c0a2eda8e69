//go:build unix

package child

import (
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// suspendDelay is long enough for a stop signal that this process sends itself to take effect.
const suspendDelay = 200 * time.Millisecond

// terminal hands the controlling terminal to the command, as a shell does, because only the foreground process group may read it.
type terminal struct {
	// file is nil if there is no controlling terminal.
	file         *os.File
	givenToChild bool
}

func openTerminal() *terminal {
	file, err := os.OpenFile("/dev/tty", os.O_RDWR, 0)
	if err != nil {
		return &terminal{}
	}
	return &terminal{file: file}
}

// lendAtStart starts the command in the foreground. In a pipeline another program, such as a pager,
// may need the terminal, so there the command gets it only when it tries to use it.
func (t *terminal) lendAtStart(attributes *syscall.SysProcAttr) {
	if t.isOurs() && term.IsTerminal(syscall.Stdin) && term.IsTerminal(syscall.Stdout) {
		attributes.Foreground = true
		attributes.Ctty = int(t.file.Fd())
		t.givenToChild = true
	}
}

// handleStop continues a command that stopped because it needs the terminal. After Ctrl-Z it first suspends
// this process as well, so that the user's shell gets the terminal back.
func (t *terminal) handleStop(group int, cause syscall.Signal) {
	needsTerminal := cause == syscall.SIGTTIN || cause == syscall.SIGTTOU
	if t.file == nil || !needsTerminal && !t.givenToChild {
		return // whoever stopped the command will continue it
	}
	if !needsTerminal || !t.isOurs() {
		t.takeBack()
		send(-syscall.Getpgrp(), syscall.SIGTSTP)
		time.Sleep(suspendDelay)
	}
	if t.isOurs() {
		t.setForeground(group)
		t.givenToChild = true
	}
	send(-group, syscall.SIGCONT)
}

func (t *terminal) close() {
	if t.file != nil {
		t.takeBack()
		_ = t.file.Close() // nothing was written to it
	}
}

func (t *terminal) takeBack() {
	if t.givenToChild {
		t.setForeground(syscall.Getpgrp())
		t.givenToChild = false
	}
}

func (t *terminal) isOurs() bool {
	if t.file == nil {
		return false
	}
	foreground, err := unix.IoctlGetInt(int(t.file.Fd()), unix.TIOCGPGRP)
	return err == nil && foreground == syscall.Getpgrp()
}

func (t *terminal) setForeground(group int) {
	_ = unix.IoctlSetPointerInt(int(t.file.Fd()), unix.TIOCSPGRP, group) // it fails only if the terminal or the group is gone
}
