package logging

import (
	"context"
	"io"
	"log/slog"
	"strconv"
	"sync"
	"time"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// plainJSONHandler writes the same bytes as slog's JSON handler, but faster. It handles only a line whose values
// are plain ASCII texts, integers and ordinary floats, as in nearly every request line. slog writes all other lines,
// so this file never has to escape anything.
type plainJSONHandler struct {
	slog.Handler
	out io.Writer
}

func newPlainJSONHandler(out io.Writer, level slog.Level) *plainJSONHandler {
	locked := &lockedWriter{out: out}
	return &plainJSONHandler{Handler: slog.NewJSONHandler(locked, &slog.HandlerOptions{Level: level}), out: locked}
}

var lineBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Handle implements slog.Handler.
func (h *plainJSONHandler) Handle(ctx context.Context, record slog.Record) error {
	buffer := lineBuffers.Get().(*[]byte)
	defer lineBuffers.Put(buffer)
	line, isPlain := appendPlainLine((*buffer)[:0], &record)
	*buffer = line
	if !isPlain {
		return h.Handler.Handle(ctx, record)
	}
	_, err := h.out.Write(line)
	return err
}

func appendPlainLine(line []byte, record *slog.Record) (_ []byte, isPlain bool) {
	if record.Time.IsZero() || !safetext.IsPlainInJSON(record.Message) {
		return line, false
	}
	line = append(line, `{"time":"`...)
	line = record.Time.AppendFormat(line, time.RFC3339Nano)
	line = append(line, `","level":`...)
	line = appendQuoted(line, record.Level.String())
	line = append(line, `,"msg":`...)
	line = appendQuoted(line, record.Message)
	for attr := range record.Attrs {
		line, isPlain = appendPlainAttr(line, attr)
		if !isPlain {
			return line, false
		}
	}
	return append(line, "}\n"...), true
}

func appendPlainAttr(line []byte, attr slog.Attr) (_ []byte, isPlain bool) {
	line = append(line, ',')
	line = appendQuoted(line, attr.Key)
	line = append(line, ':')
	switch attr.Value.Kind() {
	case slog.KindString:
		text := attr.Value.String()
		line = appendQuoted(line, text)
		isPlain = safetext.IsPlainInJSON(text)
	case slog.KindInt64:
		line = strconv.AppendInt(line, attr.Value.Int64(), 10)
		isPlain = true
	case slog.KindFloat64:
		number := attr.Value.Float64()
		line = strconv.AppendFloat(line, number, 'f', -1, 64)
		isPlain = number >= 1e-6 && number < 1e21 // slog writes an exponent outside this range
	}
	return line, isPlain && safetext.IsPlainInJSON(attr.Key)
}

func appendQuoted(line []byte, text string) []byte {
	line = append(line, '"')
	line = append(line, text...)
	return append(line, '"')
}

// lockedWriter lets both handlers write whole lines to one writer.
type lockedWriter struct {
	mu  sync.Mutex
	out io.Writer
}

func (w *lockedWriter) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.out.Write(line)
}
