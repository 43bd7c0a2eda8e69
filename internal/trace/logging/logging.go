// Package logging builds the server's logger: tint for people, JSON for machines.
package logging

import (
	"io"
	"log/slog"
	"strings"

	"github.com/lmittmann/tint"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Text returns a logger of readable lines.
func Text(out io.Writer, level slog.Level, colour bool) *slog.Logger {
	return slog.New(tint.NewTextHandler(out, &tint.Options{
		Level: level, NoColor: !colour, TimeFormat: "15:04:05.000", ReplaceAttr: keepAsText,
	}))
}

// JSON returns a logger of one JSON object per line.
func JSON(out io.Writer, level slog.Level) *slog.Logger {
	return slog.New(newPlainJSONHandler(out, level))
}

// keepAsText stops a caller's text from controlling the terminal. In a string, tint passes escape sequences
// through (even the four characters \x1b) or truncates at invalid UTF-8. It only quotes a byte slice.
func keepAsText(_ []string, attr slog.Attr) slog.Attr {
	if attr.Value.Kind() != slog.KindString {
		return attr
	}
	if text := attr.Value.String(); safetext.Plain(text) != text || strings.ContainsAny(text, "\\\uFFFD") {
		if attr.Key == slog.MessageKey {
			return slog.String(attr.Key, safetext.Plain(text))
		}
		return slog.Any(attr.Key, []byte(text))
	}
	return attr
}
