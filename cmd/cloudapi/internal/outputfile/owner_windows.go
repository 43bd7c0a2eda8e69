package outputfile

import (
	"io/fs"
	"os"
)

// keepOwner does nothing on Windows, where a file inherits the access rules of its folder.
func keepOwner(*os.File, fs.FileInfo) {}
