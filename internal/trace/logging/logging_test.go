package logging

import (
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestACallersTextCannotBreakOrForgeALine(t *testing.T) {
	for _, text := range []string{"a\nINF request sub=su", "a\rb", "\x1b[2Jb", `\x1b[2Jb`, "a\xffb", "a\u2028b", "a\u202eb", `a" user="b`, "a user=b"} {
		for name, newLogger := range map[string]func(*strings.Builder) *slog.Logger{
			"plain":    func(out *strings.Builder) *slog.Logger { return Text(out, slog.LevelInfo, false) },
			"coloured": func(out *strings.Builder) *slog.Logger { return Text(out, slog.LevelInfo, true) },
		} {
			var out strings.Builder
			newLogger(&out).Info("request", "sub", text)
			_, value, _ := strings.Cut(strings.TrimSuffix(out.String(), "\n"), "sub=")
			value = strings.TrimPrefix(value, "\x1b[0m") // the end of the key's own colour
			if value != fmt.Sprintf("%q", text) {
				t.Errorf("%s: %q is logged as %q", name, text, value)
			}
		}
	}
}

func TestBatchLosesNoLine(t *testing.T) {
	var (
		out     strings.Builder
		writers sync.WaitGroup
		batch   = NewBatch(&out)
		line    = strings.Repeat("x", 99) + "\n"
	)
	for range 8 {
		writers.Go(func() {
			for range 1000 {
				fmt.Fprintf(batch, "%s", line)
			}
		})
	}
	writers.Wait()
	batch.Flush()
	if out.String() != strings.Repeat(line, 8000) {
		t.Errorf("got %d bytes", out.Len())
	}
}

// slowWriter accepts one page per second.
type slowWriter struct{ strings.Builder }

func (s *slowWriter) Write(p []byte) (int, error) {
	time.Sleep(time.Duration(len(p)) * time.Second / 4096)
	return s.Builder.Write(p)
}

func TestASlowReaderLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := &slowWriter{}
		batch := NewBatch(out)
		for range 3000 {
			fmt.Fprintln(batch, strings.Repeat("x", 99))
		}
		batch.Flush()
		if out.Len() != 300_000 {
			t.Errorf("it got %d bytes", out.Len())
		}
	})
}

func TestAFullBatchDoesNotWaitOutTheDelay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		batch := NewBatch(&out)
		began := time.Now() // the bubble's clock moves only when all goroutines wait for it
		for range 3000 {
			fmt.Fprintln(batch, strings.Repeat("x", 99))
		}
		if waited := time.Since(began); waited != 0 {
			t.Errorf("the writer waited %v", waited)
		}
		batch.Flush()
	})
}
