package child

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"unsafe"

	"golang.org/x/sys/windows"
)

func supervise(command *exec.Cmd) (int, error) {
	if err := endDescendantsOnExit(); err != nil {
		return 0, fmt.Errorf("creating a job object: %w", err)
	}
	// The console sends Ctrl-C to the command too. This process stays, to report how the command ended.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	err := command.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode(), nil
	}
	return 0, err
}

// endDescendantsOnExit puts this process in a job, which its descendants inherit. Windows ends them
// when the job's only handle is closed, which happens when this process exits.
func endDescendantsOnExit() error {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return err
	}
	// A variable on the stack could move while the call holds its address as an integer.
	limits := new(windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION)
	var pinner runtime.Pinner
	pinner.Pin(limits)
	defer pinner.Unpin()
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	size := uint32(unsafe.Sizeof(*limits))
	_, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(limits)), size)
	if err != nil {
		return err
	}
	return windows.AssignProcessToJobObject(job, windows.CurrentProcess())
}
