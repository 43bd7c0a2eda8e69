//go:build unix

package child

import (
	"errors"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"
	"time"
)

const (
	exitBySignal = 128
	// leftoverGrace is how long leftover processes get to end after each signal.
	leftoverGrace = 2 * time.Second
	pollInterval  = 10 * time.Millisecond
	anyChild      = -1
)

var forwarded = []os.Signal{
	syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGWINCH,
}

// supervise runs the command in a process group of its own, so that one signal goes to all of its processes.
func supervise(command *exec.Cmd) (int, error) {
	runtime.LockOSThread() // Linux ties the parent-death signal to the thread that started the command
	defer runtime.UnlockOSThread()

	signals := make(chan os.Signal, len(forwarded))
	for _, each := range forwarded {
		if !signal.Ignored(each) { // as under nohup: the command then ignores it too
			signal.Notify(signals, each)
		}
	}
	defer signal.Stop(signals)

	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	orphans := adoptOrphans(command.SysProcAttr)
	terminal := openTerminal()
	defer terminal.close()
	terminal.lendAtStart(command.SysProcAttr)
	err := command.Start()
	// This process may now be in the background, where it must be able to log and to take the terminal back.
	signal.Ignore(syscall.SIGTTOU)
	if err != nil {
		return 0, err
	}
	group := command.Process.Pid
	defer endLeftovers(group, orphans)

	done := make(chan struct{})
	defer close(done)
	go forward(signals, group, done)
	return wait(group, terminal)
}

func forward(signals <-chan os.Signal, group int, done <-chan struct{}) {
	for {
		select {
		case received := <-signals:
			send(-group, received.(syscall.Signal))
			send(-group, syscall.SIGCONT) // a stopped process would not act on it
		case <-done:
			return
		}
	}
}

// wait returns the command's exit code. It also collects the orphans that end in the meantime.
func wait(pid int, terminal *terminal) (int, error) {
	for {
		var status syscall.WaitStatus
		changed, err := syscall.Wait4(anyChild, &status, syscall.WUNTRACED, nil)
		switch {
		case errors.Is(err, syscall.EINTR):
			continue
		case err != nil:
			return 0, err
		case changed != pid:
			continue
		case status.Exited():
			return status.ExitStatus(), nil
		case status.Signaled():
			return exitBySignal + int(status.Signal()), nil
		default:
			terminal.handleStop(pid, status.StopSignal())
		}
	}
}

// endLeftovers asks the remaining processes to end, and then kills those that have not.
func endLeftovers(group int, orphans func() []int) {
	for _, ending := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		signalled := map[int]bool{}
		deadline := time.Now().Add(leftoverGrace)
		for time.Now().Before(deadline) {
			collectEnded()
			targets := orphans() // ending one process can orphan more
			if syscall.Kill(-group, 0) == nil {
				targets = append(targets, -group)
			}
			if len(targets) == 0 {
				return
			}
			for _, target := range targets {
				if !signalled[target] {
					send(target, ending)
					signalled[target] = true
				}
			}
			time.Sleep(pollInterval)
		}
	}
}

// collectEnded removes the children that have ended, which would otherwise still count as running.
func collectEnded() {
	for {
		if pid, _ := syscall.Wait4(anyChild, nil, syscall.WNOHANG, nil); pid <= 0 {
			return
		}
	}
}

// send signals a process, or with a negative target a process group.
func send(target int, sent syscall.Signal) {
	_ = syscall.Kill(target, sent) // the target may have ended already
}
