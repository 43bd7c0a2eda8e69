//go:build unix

package outputfile

import (
	"io/fs"
	"os"
	"syscall"
)

// keepOwner does as much as the user may: root can set the owner, and a member of the group can set the group.
func keepOwner(file *os.File, existing fs.FileInfo) {
	const unchanged = -1
	if status, ok := existing.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(unchanged, int(status.Gid))
		_ = file.Chown(int(status.Uid), unchanged)
	}
}
