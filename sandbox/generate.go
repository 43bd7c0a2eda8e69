package sandbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/cloudapi/cloudapi/internal/userfile/datawriter"
)

// MaxGenerateCount is the largest Count of GenerateOptions.
const MaxGenerateCount = 100_000

// storedPerFileByte is a cautious estimate of how much larger records are in the store than in a data file.
const storedPerFileByte = 10

// GenerateOptions controls what GenerateData writes.
type GenerateOptions struct {
	// Count is the number of new records of each root type.
	Count int
	// Seed determines the values. The same seed produces the same output.
	Seed int64
	// Format is "json", the default, or "yaml".
	Format string
}

// GenerateData writes a data file with the records that config loads, plus generated records. See docs/data.md.
// It writes nothing if the config or its data is not valid.
func GenerateData(out io.Writer, config Config, options GenerateOptions) (err error) {
	if options.Count < 0 || options.Count > MaxGenerateCount {
		return fmt.Errorf("--count must be from 0 to %d, and not %d", MaxGenerateCount, options.Count)
	}
	format, err := datawriter.ParseFormat(cmp.Or(options.Format, string(datawriter.JSON)))
	if err != nil {
		return err
	}
	if config.Data == nil && isPipe(config.DataFile) { // the data is parsed twice, and a pipe can be read only once
		if config.Data, err = os.ReadFile(config.DataFile); err != nil {
			return err
		}
		config.DataFile = ""
	}
	config.Offline = true
	server, err := New(config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close(context.Background())) }()

	config.MaxStoredBytes = server.config.MaxStoredBytes
	loaded := config.dataFile() // read again, because loading consumed the server's copy
	if loaded != nil && loaded.Err() != nil {
		return loaded.Err()
	}
	counted := &countingWriter{out: out}
	writer := datawriter.New(counted, format)
	err = server.api.Features().GenerateData(writer, loaded, server.directory.peopleNames(), options.Count, options.Seed)
	if err == nil && counted.bytes*storedPerFileByte > config.MaxStoredBytes {
		server.config.Logger.Warn("the data file may be too large to load; if it is, raise maxStoredBytes in the config, or lower --count",
			"fileBytes", counted.bytes, "maxStoredBytes", config.MaxStoredBytes)
	}
	return err
}

type countingWriter struct {
	out   io.Writer
	bytes int64
}

func (w *countingWriter) Write(text []byte) (int, error) {
	written, err := w.out.Write(text)
	w.bytes += int64(written)
	return written, err
}

func isPipe(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

// peopleNames returns the internal users that are not proxy users. If there are none, it returns the default proxy user.
func (d *directory) peopleNames() []string {
	proxies := []string{d.proxies.Default, d.proxies.External, d.proxies.Service, d.proxies.Unauthenticated}
	names := slices.DeleteFunc(slices.Sorted(d.internal.Names()), func(name string) bool { return slices.Contains(proxies, name) })
	if len(names) == 0 {
		return proxies[:1]
	}
	return names
}
